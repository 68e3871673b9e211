"""Functions and systems, from whatever describes them."""
