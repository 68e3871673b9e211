"""Contractors, one a file, with the propagation and linear algebra that they share."""
