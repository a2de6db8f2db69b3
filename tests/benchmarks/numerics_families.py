"""The numerical check of one reduction in each of several families, with the default budget."""

import os

from crosscheck.check.numerical import check_numerically
from crosscheck.loading import load_family
from crosscheck.reduction import reduce_integrals
from reduce.family import parse_target

TARGETS = {
    "static_b": "2,2,1,1,1,1,1",
    "static_j": "1,1,1,1,1,1,1,1",
    "kite": "10,10,10,10,10",
    "sunrise": "2,1,2,-1,-1",
    "higgs_2loop": "2,1,1,1,1,1,1",
    "double_box": "2,1,1,1,1,1,1,-1,0",
    "nonplanar_3loop": "2,1,1,1,1,1,1,1",
}


def main():
    print("| Reduction of | Terms | Verdict | Digits | CPU seconds |\n|---|---|---|---|---|")
    wrong = 0
    for name, target in TARGETS.items():
        family = load_family(name)
        (reduction,) = reduce_integrals(family, [parse_target(target, family)])
        start = sum(os.times()[:4])
        (check,) = check_numerically([family], [reduction.relation])
        seconds, digits = sum(os.times()[:4]) - start, check.evidence.get("digits", "")
        print(
            f"| `{name} {target}` | {len(reduction.terms)} | {check.status} | {digits} | {seconds:.1f} |",
            flush=True,
        )
        wrong += check.status != "agree"
    return int(wrong > 0)


if __name__ == "__main__":
    raise SystemExit(main())
