"""`ibpcheck reduce FAMILY TARGET…`"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from crosscheck.cli import common
from crosscheck.cli.exit_codes import INCONCLUSIVE
from crosscheck.formats import FORMATS, check_exportable, write_reductions
from crosscheck.reduction import reduce_integrals
from crosscheck.runtime.partial_results import reduce_within_limits
from reduce.family import combination_text

_NAMED = 10


def add_arguments(parser: ArgumentParser) -> None:
    common.add_family(parser)
    common.add_targets(parser)
    common.add_method(parser, ("baikov", "laporta", "gamma"))
    common.add_symmetries(parser)
    common.add_output(parser, FORMATS)


def run(arguments: Namespace) -> int:
    family, *others = families = common.families_of(arguments)
    targets = common.targets_of(arguments, families)
    for remark in check_exportable(families, targets, arguments.format):
        common.note(remark)
    options = common.options_of(arguments)
    reducer = partial(reduce_integrals, family, method=arguments.method, others=others, options=options)
    reductions, unfinished, reason = reduce_within_limits(reducer, targets)
    common.end_limits()
    listed_in_result = arguments.format == "text"
    common.note_basis(() if listed_in_result else reductions.families, reductions.basis)
    common.emit(write_reductions(reductions, arguments.format), arguments)
    if not unfinished:
        return 0
    names = [combination_text(targets[position]) for position in unfinished[:_NAMED]]
    common.note(f"inconclusive: {reason}")
    common.note(
        f"{len(unfinished)} of {len(targets)} targets are not reduced: "
        + ", ".join(names + ["…"] * (len(unfinished) > _NAMED))
    )
    return INCONCLUSIVE
