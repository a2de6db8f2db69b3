"""What a report says of a table as a whole: settings it hides, dependent masters, the numerical sample."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from crosscheck.check.examination import Examination, families_used
from crosscheck.check.verifier import Verifier
from crosscheck.formats import Table
from crosscheck.formats.kira import KiraFamily
from crosscheck.loading import fix_settings
from crosscheck.verdicts import Status
from reduce.family import DIMENSION, Family, InputError, UndecidedError


def absent_invariants(families: Sequence[Family], table: Table) -> list[str]:
    """The invariants that stand nowhere in the table."""
    return sorted(
        {name for family in families_used(families, table.rules) for name in family.invariants} - table.names
    )


def unseen_settings(examination: Examination, table: Table) -> Iterator[str]:
    """Hints at settings of the table's run that leave no trace. A scale that was plainly 1 is an error."""
    families, options = examination.families, examination.options
    failed = [examination.relations[position] for position in examination.with_verdict(Status.MISMATCH)]
    if not failed:
        return
    if absent := absent_invariants(families, table):
        try:
            at_one = fix_settings(families, dict.fromkeys(absent, 1), table.source)
            checks = Verifier(at_one, "laporta", options).check(failed)
        except InputError:  # the family degenerates there, so the table was not made there
            checks = []
        if 2 * (holding := sum(check.status is Status.AGREE for check in checks)) > len(failed):
            raise InputError(
                f"{table.source}: the table seems to have set {' and '.join(absent)} to 1: no coefficient "
                f"has {' or '.join(absent)}, and {holding:,} of the {len(failed):,} failing rules hold at "
                f"that value. If that is meant, add {' '.join(f'--set {name}=1' for name in absent)}"
            )
    if absent := absent + [DIMENSION] * (DIMENSION not in table.names and options.dimension is None):
        yield (
            f"No coefficient of the table has {' or '.join(absent)}. A value that was fixed when it was made "
            "must be given with --set."
        )
    if any(isinstance(family, KiraFamily) and family.declared_zero for family in families):
        yield "Kira was given zero_sectors. It takes them on trust; these checks do not."


def dependent_masters(examination: Examination, table: Table) -> Iterator[str]:
    masters = table.masters
    try:
        groups = examination.verifiers["laporta"].dependent(masters) if masters else []
    except UndecidedError as error:
        yield f"Whether the table's masters are independent was not decided: {error}."
        return
    if groups:
        texts = [f"{group[0]} is zero" if len(group) == 1 else ", ".join(map(str, group)) for group in groups]
        more = f"; and {len(texts) - 10:,} more groups" * (len(texts) > 10)
        yield f"The table's masters are not independent: {'; '.join(texts[:10])}{more}."


def numerical_sample(examination: Examination, size: int) -> tuple[list[int], str]:
    """The positions for the numerics, and the sentence that states them."""
    relations, seed = examination.relations, examination.options.seed
    doubtful = examination.with_verdict(Status.MISMATCH) + examination.with_verdict(Status.INCONCLUSIVE)
    confirmed = examination.with_verdict(Status.AGREE)

    def effort(position: int) -> tuple[bool, int]:
        """That an integral vanishes says least, so those rules come last."""
        relation = relations[position]
        return len(relation) == 1, sum(abs(n) for integral in relation for n in integral.indices)

    pool = sorted(confirmed, key=effort)[
        : max(size, min(10 * size, sum(len(relations[p]) > 1 for p in confirmed)))
    ]
    drawn = sorted(Random(seed).sample(pool, min(size, len(pool))))
    statement = (
        f"The numerics was tried on {len(drawn):,} of the {len(confirmed):,} nontrivial rules that hold"
    )
    if 0 < len(drawn) < len(confirmed):
        statement += f", drawn with seed {seed} from the {len(pool):,} simplest"
    return doubtful + drawn, statement + ", and on all that the engines do not confirm" * bool(doubtful) + "."
