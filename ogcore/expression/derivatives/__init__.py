"""Symbolic derivatives that hold wherever a formula is differentiable, even where one of its operations is not."""
