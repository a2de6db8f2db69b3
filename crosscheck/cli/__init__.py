"""The `ibpcheck` command.

Each subcommand is a module here with `add_arguments(parser)` and `run(arguments) -> int`, imported only
when it is used. `common` has the flags that they share.
"""

from crosscheck.cli.frame import main, program

__all__ = ["main", "program"]
