"""
Multiple sums and sums with sequences: the formal telescoper and the proved recurrence, beside ``ore_algebra``.

The peer's ``ct`` is run once for each index, from the innermost on, without certificates and without boundary terms.
"""

from __future__ import annotations

import argparse
import gc
import math
import re
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sage_telescope import AssumptionWarning, HypergeometricTerm, recurrence, telescoper

from .children import Outcome, in_child, peak_megabytes
from .peers import OreAlgebra
from .tables import heading, line, number, timing

_SHORT_SECONDS, _REPEATS = 1, 3

_RECURRENCES = {
    "harmonic(%s)": ["%s + 1", "-2*%s - 3", "%s + 2"],
    "harmonic(%s)^2": None,
    "fibonacci(%s)": ["-1", "-1", "1"],
    "legendre_P(%s, x)": ["%s + 1", "-(2*%s + 3)*x", "%s + 2"],
}
"""What the peer is told of each sequence: the coefficients of its recurrence. That of a square it derives, untimed."""


class Case(NamedTuple):
    """The sum of ``term`` times a ``sequence`` of the innermost index. The ``ranges`` are innermost first."""

    name: str
    term: str
    ranges: str
    sequence: str = ""
    integers: str = "n"

    @property
    def indices(self) -> list[str]:
        return [x.split(",")[0].strip() for x in self.ranges.split(";")]

    def text(self, depth: int | None = None) -> str:
        """Return the summand inside the first few of its sums."""
        text = f"{self.term}*{self.sequence % self.indices[0]}" if self.sequence else self.term
        for bounds in self.ranges.split(";")[:depth]:
            text = f"sum({text}, {bounds})"
        return text


def _chain(*indices: str) -> Case:
    """Return a multiple sum in which each index runs up to the one before it."""
    pairs = list(zip(indices, indices[1:], strict=False))
    links = "".join(f"*C(n,{b})^2*C(n+{a}-{b},n)" for a, b in pairs)
    ranges = [f"{b},0,{a}" for a, b in reversed([("n", indices[0]), *pairs])]
    return Case(f"chain-{len(indices)}", f"C(n,r)^2*C(2*n-r,n){links}", ";".join(ranges))


_DOUBLE, _SINGLE = "j,0,k; k,0,n", "k,0,n"
CASES = [
    Case("strehl", "C(n,k)*C(n+k,k)*C(k,j)^3", _DOUBLE),
    Case("strehl-5", "C(n,k)^2*C(n+k,k)^2*C(k,j)^5", _DOUBLE),
    Case("andrews-paule", "C(i+j,i)^2*C(4*n-2*i-2*j,2*n-2*i)", "j,0,n; i,0,n"),
    Case("carlitz", "C(i+j,i)*C(n-i,j)*C(n-j,n-i-j)", "j,0,n-i; i,0,n"),
    Case("alternating", "(-1)^(n+r+s)*C(n,r)*C(n,s)*C(n+s,s)*C(n+r,r)*C(2*n-r-s,n)", "s,0,n-r; r,0,n"),
    _chain("r", "s"),
    _chain("r", "s", "k"),
    _chain("r", "s", "k", "l"),
    Case("squares-3", "C(n,i)^2*C(i,j)^2*C(j,k)^2", "k,0,j; j,0,i; i,0,n"),
    Case("carlitz-m", "C(i+j,i)*C(m-i+j,j)*C(n-j+i,i)*C(m+n-i-j,m-i)", "j,0,n; i,0,m", integers="n m"),
    Case("five-symbols", "(-1)^(j+k)*C(j+k,k+l)*C(r,j)*C(n,k)*C(s+n-j-k,m-j)", "k,0,n; j,0,m", integers="n m"),
    Case("cube-harmonic", "C(n,k)^3", _SINGLE, "harmonic(%s)"),
    Case("apery-harmonic", "C(n,k)^2*C(n+k,k)^2", _SINGLE, "harmonic(%s)"),
    Case("fifth-harmonic", "C(n,k)^5", _SINGLE, "harmonic(%s)"),
    Case("cube-harmonic-2", "C(n,k)^3", _SINGLE, "harmonic(%s)^2"),
    Case("fifth-harmonic-2", "C(n,k)^5", _SINGLE, "harmonic(%s)^2"),
    Case("double-harmonic", "C(n,k)^2*C(k,j)^2", _DOUBLE, "harmonic(%s)"),
    Case("harmonic-m", "C(n,k)^2*C(m,k)*C(m+k,k)", _SINGLE, "harmonic(%s)", "n m"),
    Case("cube-fibonacci", "C(n,k)^3", _SINGLE, "fibonacci(%s)"),
    Case("square-legendre", "C(n,k)^2", _SINGLE, "legendre_P(%s, x)"),
    Case("q-double", "q^(k^2+j^2)*qbinomial(n,k,q)*qbinomial(k,j,q)", _DOUBLE),
    Case("q-double-squares", "q^(k^2)*qbinomial(n,k,q)^2*qbinomial(k,j,q)^2", _DOUBLE),
    Case("q-harmonic", "q^(k^2)*qbinomial(n,k,q)^2*sum(1/(1-q^j),j,1,k)", _SINGLE),
]
_WARM_UP = Case("", "C(n,k)*C(k,j)", _DOUBLE, "harmonic(%s)"), Case("", "qbinomial(n,k,q)*qbinomial(k,j,q)", _DOUBLE)


def _formal(case: Case) -> Any:
    return telescoper(case.text(-1), case.indices[-1], "n", progress=False)


def _proved(case: Case) -> Any:
    return recurrence(case.text(), "n", integers=case.integers).operator


def _ours(solve: Callable[[Case], Any], case: Case, limit: float) -> Outcome:
    """Return one run from the string to the operator; or if that is short, the best of a few, each in a fresh child."""

    def run() -> Outcome:
        for small in _WARM_UP:
            solve(small)
        gc.freeze()
        start = time.thread_time()
        order = int(solve(case).order())
        return Outcome(time.thread_time() - start, order, details={"megabytes": peak_megabytes()})

    outcomes = [in_child(run, limit)]
    if outcomes[0].finished and outcomes[0].seconds < _SHORT_SECONDS:
        outcomes += [in_child(run, limit) for _ in range(_REPEATS - 1)]
    return min(outcomes, key=lambda outcome: outcome.seconds)


def _peer(case: Case) -> Outcome:
    import ore_algebra
    from sage.arith.functions import lcm
    from sage.rings.integer_ring import ZZ

    integers = case.integers.split()
    moving = [*integers, *reversed(case.indices)]
    parameters = sorted(set(re.findall(r"\b[a-z]\b", case.text().replace("%s", ""))) - set(moving))

    def algebra_of(names: list[str]) -> Any:
        return ore_algebra.OreAlgebra(ZZ[(*names, *parameters)], *(f"S{x}" for x in names))

    def element(algebra: Any, terms: dict[tuple[int, ...], Any]) -> Any:
        ring = algebra.base_ring()
        fractions = {exponents: ring.fraction_field()(c) for exponents, c in terms.items()}
        below = lcm([c.denominator() for c in fractions.values()])
        shifts = (math.prod(s ** int(e) for s, e in zip(algebra.gens(), x, strict=False)) for x in fractions)
        return sum(ring(c * below) * shift for c, shift in zip(fractions.values(), shifts, strict=True))

    algebra, operators = algebra_of(moving), []
    field = algebra.base_ring().fraction_field()
    for name in moving:
        # If u has the coefficients c, then T*u has c[i] over the i-th shift of T.
        quotient, x = field(str(HypergeometricTerm(case.term, name).quotient(name))), field(name)
        coefficients = _recurrence(case.sequence, name) if case.sequence and name == moving[-1] else ["-1", "1"]
        terms, shifted = {}, field.one()
        for i, c in enumerate(coefficients):
            terms[tuple(i * (other == name) for other in moving)] = field(c) / shifted
            shifted *= quotient.subs({x: x + i})
        operators.append(element(algebra, terms))
    start = time.thread_time()
    while True:
        operators = algebra.ideal(operators).ct(algebra.gens()[-1] - 1, certificates=False)
        if (moving := moving[:-1]) == integers:
            break
        algebra = algebra_of(moving)
        operators = [element(algebra, operator.dict()) for operator in operators]
    seconds = time.thread_time() - start
    order = max(x.order() if len(integers) == 1 else max(map(sum, x.dict())) for x in operators)
    return Outcome(seconds, int(order), details={"megabytes": peak_megabytes()})


def _recurrence(sequence: str, name: str) -> list[str]:
    import ore_algebra
    from sage.rings.integer_ring import ZZ

    if (coefficients := _RECURRENCES[sequence]) is not None:
        return [c.replace("%s", name) for c in coefficients]
    ring = ZZ[name]
    single = ore_algebra.OreAlgebra(ring, f"S{name}")(list(map(ring, _recurrence(sequence.removesuffix("^2"), name))))
    return [str(c) for c in single.symmetric_power(2).numerator()]


def _ratio(peer: Outcome, ours: Outcome) -> str:
    if peer.skipped or not ours.finished:
        return ""
    return ("" if peer.finished else "> ") + number(peer.seconds / ours.seconds)


def _megabytes(*outcomes: Outcome) -> str:
    return max((f"{x.details['megabytes']:4.0f}" for x in outcomes if x.details), default="").strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="a regular expression for the names of the sums")
    parser.add_argument("--limit", type=float, default=40, help="CPU seconds for one system on one sum")
    parser.add_argument("--no-peer", action="store_true", help="leave out ore_algebra")
    options = parser.parse_args()
    warnings.simplefilter("ignore", AssumptionWarning)
    if absence := "left out" if options.no_peer else OreAlgebra.absence():
        print(f"{OreAlgebra.name}: {absence}")
    heading("sum", "orders", "formal", "proved", "MB", "ore_algebra", "its MB", "x formal", "x proved")
    for case in (case for case in CASES if re.search(options.match, case.name)):
        formal, proved = (_ours(solve, case, options.limit) for solve in (_formal, _proved))
        skipped = "-" if absence else "no q-case" if "qbinomial" in case.term else ""
        peer = Outcome(skipped=skipped) if skipped else in_child(partial(_peer, case), options.limit)
        orders = ", ".join("-" if x.order is None else str(x.order) for x in (formal, proved, peer))
        ours, theirs = (timing(formal), timing(proved), _megabytes(formal, proved)), (timing(peer), _megabytes(peer))
        line(case.name, orders, *ours, *theirs, _ratio(peer, formal), _ratio(peer, proved))


if __name__ == "__main__":
    main()
