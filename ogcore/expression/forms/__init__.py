"""Other forms of a formula, for the places where interval arithmetic meets 0 * inf, 0 / 0 or inf / inf."""
