"""Contractors, certificates and the compiled search."""
