"""Formulas and constraints as graphs, and the functions that build them."""
