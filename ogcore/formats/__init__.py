"""Formulas and Minibex, from text to expressions.

Each module imports only from those before it:

    limits → files, source → parser → formula
                                    → shapes, derivative → minibex_expressions → minibex
"""
