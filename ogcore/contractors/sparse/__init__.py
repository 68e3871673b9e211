"""Verified linear algebra for large Jacobians with few entries in a row."""
