"""Run one subcommand, and turn each way in which it can end into a message and an exit code."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from crosscheck.cli.common import check_destinations, note
from crosscheck.cli.parsing import parse_arguments
from reduce.family import IbpcheckError, UndecidedError

BAD_INPUT, INCONCLUSIVE, INTERNAL_ERROR = 2, 3, 4


def main(words: Sequence[str] | None = None) -> int:
    """Run `ibpcheck` with these arguments, by default the process's own, and return the exit code."""
    try:
        arguments = parse_arguments(sys.argv[1:] if words is None else words)
        return _run(arguments)
    except SystemExit as stop:
        return int(stop.code or 0)
    except UndecidedError as error:
        note(f"inconclusive: {error}")
        return INCONCLUSIVE
    except IbpcheckError as error:
        note(f"error: {error}")
        return BAD_INPUT
    except Exception:
        import traceback

        traceback.print_exc()
        note("internal error: this is a fault of ibpcheck; please report it with the lines above")
        return INTERNAL_ERROR


def _run(arguments: argparse.Namespace) -> int:
    from crosscheck.options import run_here

    check_destinations(arguments)
    arguments.executor = run_here
    return int(arguments.subcommand.run(arguments))
