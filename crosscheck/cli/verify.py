"""`ibpcheck verify`: put a certificate to the checker."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from crosscheck.certificate import verify_certificate
from crosscheck.cli.common import emit
from crosscheck.cli.exit_codes import BAD_INPUT
from reduce.family import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate, as check --certificate FILE writes it")


def run(arguments: Namespace) -> int:
    verification = verify_certificate(arguments.file)
    if verification.exit_code == BAD_INPUT:
        raise InputError(f"{arguments.file}: {verification.message}")
    emit(verification.message, arguments)
    return verification.exit_code
