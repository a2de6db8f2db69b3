"""Random families and integrals, and the changes of a family's wording that leave its integrals alone."""

import re
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, product

from reduce import build_family

_SIGN = {1: "+", -1: "-"}


@dataclass(frozen=True)
class Wording:
    """The entries of a family file. Each of `denominators` is a text and the sign of its i0."""

    loops: tuple[str, ...]
    externals: tuple[str, ...]
    denominators: tuple[tuple[str, int], ...]
    lines: int
    products: dict[str, str]
    cut: tuple[int, ...] = ()

    def family(self, name="drawn"):
        texts = [f"{text} {_SIGN[i0]} i0" for text, i0 in self.denominators]
        entries = (name, self.loops, self.externals, texts[: self.lines], self.products)
        return build_family(*entries, numerators=texts[self.lines :], cut=self.cut)

    def completed(self):
        """With the missing numerators written out, so that they change along with the propagators."""
        added = self.family().propagators[len(self.denominators) :]
        return replace(self, denominators=self.denominators + tuple((p.text, p.i0) for p in added))

    def substituted(self, images):
        """With names replaced in the denominators: a change of the loop momenta."""
        return replace(self, denominators=tuple((_swap(text, images), i0) for text, i0 in self.denominators))

    def renamed(self, names):
        return replace(
            self.substituted(names),
            loops=tuple(names[k] for k in self.loops),
            externals=tuple(names[p] for p in self.externals),
            products={_swap(left, names): _swap(right, names) for left, right in self.products.items()},
        )

    def reordered(self, order):
        """Denominator order[a] moves to position a."""
        cut = tuple(order.index(a - 1) + 1 for a in self.cut)
        return replace(self, denominators=tuple(self.denominators[a] for a in order), cut=cut)

    def negated(self, positions):
        entries = enumerate(self.denominators)
        flipped = ((f"-({text})", -i0) if a in positions else (text, i0) for a, (text, i0) in entries)
        return replace(self, denominators=tuple(flipped))


def _swap(text, images):
    return re.sub(r"[A-Za-z]\w*", lambda name: images.get(name[0], name[0]), text)


def draw_wording(random, loops, externals, lines, scales=("a", "b")):
    """A family on a random graph: masses, light-like and on-shell legs, thresholds and static lines.

    Its propagators are independent and its external Gram determinant is not zero, so both engines apply.
    """
    inner, outer = ("k", "l", "r")[:loops], ("p", "q", "u", "w")[:externals]
    branches = ["k", "l", "k-l", "r", "l-r", "k-r"][: loops * (loops + 1) // 2]
    while True:
        static = outer[-1] if outer and random.random() < 0.35 else None
        flowing = [p for p in outer if p != static]
        offsets = ["".join(f"+{p}" for p in flowing[:n]) for n in range(len(flowing) + 1)]
        masses = ["", "", *(f" - {scale}" for scale in scales)]
        pool = [f"({k}{offset})^2{random.choice(masses)}" for k, offset in product(branches, offsets)]
        if static:
            pool += [
                f"{random.choice(('', '-', '2*'))}{static}*({k}){random.choice(masses)}" for k in branches
            ]
        values = ["0", "0", *scales, *(f"{factor}*{random.choice(scales)}" for factor in (-1, 4, "1/2"))]
        products = {f"{p}*{q}": random.choice(values) for p, q in combinations_with_replacement(outer, 2)}
        chosen = random.sample(pool, min(lines, len(pool)))
        wording = Wording(inner, outer, tuple((text, 1) for text in chosen), len(chosen), products)
        family = wording.family()
        if not family.is_dependent and _determinant(family.gram):
            return wording.completed()


def _determinant(matrix):
    if not matrix:
        return 1
    minors = ([row[:j] + row[j + 1 :] for row in matrix[1:]] for j in range(len(matrix)))
    return sum((-1) ** j * matrix[0][j] * _determinant(minor) for j, minor in enumerate(minors))


def draw_integrals(random, family, count, dots=2, rank=2):
    """Integrals in and just below the top sector, with up to so many dots and numerators."""
    integrals = []
    for _ in range(count):
        indices = [1] * family.lines + [0] * (family.size - family.lines)
        for a in random.sample(range(family.lines), random.randint(0, family.lines // 3)):
            indices[a] = 0
        for step, most in ((1, dots), (-1, rank)):
            if places := [a for a, n in enumerate(indices) if (n > 0) == (step > 0)]:
                for a in random.choices(places, k=random.randint(min(most, 1), most)):
                    indices[a] += step
        integrals.append(family.integral(*indices))
    return integrals
