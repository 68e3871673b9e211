"""The compiled searches: splitting boxes, and proving what they hold."""
