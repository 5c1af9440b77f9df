"""Files as people save them. Every reader ends in `Sites`, from which `load` makes an instance.

A table goes one way, and `sources.py` lists the steps:

    files → sheets → layout → columns → table → matrices, statements, unread
    bytes   rows     header   fields    Sites   what the rest of the file adds

A solution goes from `solution_file.py`, which finds its routes, to `stops.py`.
"""
