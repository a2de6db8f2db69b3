"""`python -m crosscheck` is the `ibpcheck` command."""

from crosscheck.cli import program

program()
