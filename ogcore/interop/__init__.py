"""Adapters to other libraries. Importing ogcore imports none of them."""
