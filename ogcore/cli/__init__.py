"""The command line. `program` lists the subcommands, one module each; they share `operands` and `output`."""

from ogcore.cli.program import main

__all__ = ["main"]
