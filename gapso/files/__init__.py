"""Files as people save them. A value is used only if we know what it means; otherwise we refuse.

Every reader ends in `Sites`, from which `load` makes an instance. `sources.py` lists a table's way:

    text → sheets → layout → columns → table, times → matrices, statements → legs
    bytes  rows     header   fields    Sites          what the rest adds     distances and times

`unread.py` then accounts for the columns that are left over.
A solution goes from `solution_file.py`, which finds its routes, to `stops.py`.
"""
