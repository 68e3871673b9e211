"""From formulas, Minibex and SymPy to expressions.

Each module imports only from those before it:

    limits, reading, shapes, ends                  helpers
    source → files, hints                          bytes to text, text to tokens, messages
    parser → relations → conditions → formula      the grammar that both languages share, and formulas
    arrays → minibex_expressions → minibex         what Minibex adds: shapes, names, statements
    powers → terms → complex_parts                 values that may be infinite or complex on the way
    sympy_nodes → sympy                            SymPy's nodes, and the walk over them
"""
