"""Formulas and Minibex, from text to expressions.

Each module imports only from those before it:

    limits, reading, shapes, derivative      helpers
    source → files                           bytes to text, text to tokens, messages
    parser → relations → formula             the grammar that both languages share, and formulas
    arrays → minibex_expressions → minibex   what Minibex adds: shapes, names, statements
"""
