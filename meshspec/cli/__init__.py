"""The command line: arguments, terminal output and exit codes.

A command imports what it needs when it runs, so that `--help` and `validate` answer at once.
"""

from meshspec.cli.app import main

__all__ = ["main"]
