"""The limits on input. They lie well above real files, and keep reading within seconds and 2 GB. See docs/input.md."""

# Bytes of a file, or characters of a formula.
SIZE = 20_000_000
# Words and signs in the text, as source.rough_token_count counts them.
TOKENS = 12_000_000
# Brackets inside one another; loops inside one another.
NESTING = 10_000
# Operators that wait for their right operand, as in a tower of powers or a run of signs.
WAITING_OPERATORS = 100_000
# Of one number. Every double can be written out in full within both.
DIGITS = 2_000
EXPONENT = 1_100
# Scalar variables, each component counting as one.
VARIABLES = 1_000_000
# What is added to the text: tokens read again by loops and sums, and operations made by calls, diff and vectors.
EXPANSION = 1_000_000
# The part of that which one function definition may take.
FUNCTION_EXPANSION = 200_000
# Each constraint is compiled alone. So operations that it shares with an earlier one, as by a temporary, count again.
SHARED_OPERATIONS = 3_000_000
# Exact arithmetic on a long rational is slow, so each use counts toward the expansion: so many tokens for so many bits.
LONG_RATIONAL_TOKENS, LONG_RATIONAL_BITS = 8, 1024
