"""Files as people save them. Every reader ends in `Sites`, from which `load` makes an instance."""
