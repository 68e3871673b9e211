"""Rigorous interval enclosures by occurrence grouping."""
