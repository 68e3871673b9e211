"""The compiled search for a global minimum. `_minimizer` is its loop, and says how the other modules serve it."""
