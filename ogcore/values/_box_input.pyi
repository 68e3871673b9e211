# No names for Python: see _box_input.pxd.
