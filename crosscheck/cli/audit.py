"""ibpcheck audit: check published claims."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from crosscheck.cli.common import add_report, emit_report, options_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "claims", nargs="?", metavar="CLAIMS", help="a claims file; by default that of hep-ph/0307088"
    )
    parser.add_argument("--strict", action="store_true", help="exit 1 also for a mismatch with a correction")
    add_report(parser)


def run(arguments: Namespace) -> int:
    from crosscheck.audit import audit_claims

    return emit_report(audit_claims(arguments.claims, options_of(arguments)), arguments, arguments.strict)
