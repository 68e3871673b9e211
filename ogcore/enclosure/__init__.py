"""The enclosure methods around grouping: for one box, for batches, and for a whole range."""
