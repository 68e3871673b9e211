"""Expressions compiled to instructions, and the sweeps over them."""
