"""
Time the proofs of the terminating summations in Appendix II of Gasper and Rahman, *Basic Hypergeometric Series*.

    python -m benchmarks.q_summations [--limit 10] [--only 0,5]

The formulas are stated from memory, and go by their names; ``tests/test_q_summations.py`` checks each by brute force.
A square root of a parameter is avoided by squaring the parameter. Where the book has any number of integers `m_i`, or
a second base, they are fixed. A series that need not terminate is made to, by putting `q^-n` for a parameter.
"""

from __future__ import annotations

import argparse
from typing import NamedTuple

import sage_telescope as st

from .small_sums import numbers, timed, warm_up
from .tables import heading, line, timing


class Summation(NamedTuple):
    """The sum of ``term`` over `0 <= k <= hi` is ``value``, for all `n >= 0`."""

    name: str
    term: str
    value: str
    hi: str = "n"

    @property
    def claim(self) -> str:
        return f"sum({self.term}, k, 0, {self.hi}) == {self.value}"


def ratio(above: str, below: str, length: str = "n", base: str = "q") -> str:
    """Return the book's `(a, b, ...; q)_n / (c, d, ...; q)_n`."""
    top, bottom = ("*".join(f"qpochhammer({x},{base},{length})" for x in xs.split()) or "1" for xs in (above, below))
    return f"{top}/({bottom})"


def phi(above: str, below: str, z: str) -> str:
    """Return the term of a basic hypergeometric series with one more parameter above than below."""
    return f"{ratio(above, f'q {below}', 'k')}*({z})^k"


def very_well_poised(a: str, others: str, z: str) -> str:
    below = " ".join(f"{a}*q/({x})" for x in others.split())
    return f"(1-{a}*q^(2*k))/(1-{a})*{phi(f'{a} {others}', below, z)}"


def bibasic(p: str) -> list[Summation]:
    """Return the indefinite sums in the two bases ``p`` and `q`."""

    def mixed(first: tuple[str, str], second: tuple[str, str], length: str) -> str:
        return f"{ratio(*first, length, p)}*{ratio(*second, length)}"

    return [
        Summation(
            f"Gosper's bibasic sum, p = {p}",
            f"(1-a*({p}*q)^k)/(1-a)*{mixed(('a', f'a*{p}/c'), ('c', 'q'), 'k')}/c^k",
            f"{mixed((f'a*{p}', f'a*{p}/c'), ('c*q', 'q'), 'n')}/c^n",
        ),
        Summation(
            f"Gasper's bibasic sum, p = {p}",
            f"(1-a*({p}*q)^k)*(1-b*({p}/q)^k)/((1-a)*(1-b))*q^k*"
            + mixed(("a b", f"a*{p}/c b*c*{p}"), ("c a/(b*c)", "q a*q/b"), "k"),
            mixed((f"a*{p} b*{p}", f"a*{p}/c b*c*{p}"), ("c*q a*q/(b*c)", "q a*q/b"), "n"),
        ),
        Summation(
            f"Gasper and Rahman's bibasic sum, p = {p}",
            f"(1-a*d*({p}*q)^k)*(1-b/d*({p}/q)^k)*q^k*"
            + mixed(("a b", f"a*d*{p}/c b*c*{p}/d"), ("c a*d^2/(b*c)", "d*q a*d*q/b"), "k"),
            "(1-a)*(1-b)*(1-c)*(1-a*d^2/(b*c))/(d*(1-c/d)*(1-a*d/(b*c)))*"
            + mixed((f"a*{p} b*{p}", f"a*d*{p}/c b*c*{p}/d"), ("c*q a*d^2*q/(b*c)", "d*q a*d*q/b"), "n")
            + "-(1-d)*(1-a*d/b)*(1-a*d/c)*(1-b*c/d)/(d*(1-c/d)*(1-a*d/(b*c)))",
        ),
        Summation(
            f"Gasper's bibasic delta, p = {p}",
            f"(1-a/q)*(1-b/q)*(1-a*({p})^(2*k)/b)*(-1)^k*({p})^(k*(k-1)/2)*"
            f"{ratio(f'a*({p})^k b/({p})^k', '', 'n-1')}*{ratio('', p, 'k', p)}*{ratio('', p, 'n-k', p)}*"
            + ratio("", f"a*({p})^k/b", "n+1", p),
            "kronecker_delta(n,0)",
        ),
    ]


DIXON = "q^(-2*n) b c", "q^(1-2*n)/b q^(1-2*n)/c"
DIXON_VALUE = f"{ratio('b c', 'q b*c')}*{ratio('q b*c', 'b c', '2*n')}"
SUMMATIONS = [
    Summation("q-binomial theorem", phi("q^(-n)", "", "z"), ratio("z*q^(-n)", "")),
    Summation("q-Vandermonde", phi("a q^(-n)", "c", "q"), ratio("c/a", "c") + "*a^n"),
    Summation("q-Vandermonde, reversed", phi("a q^(-n)", "c", "c*q^n/a"), ratio("c/a", "c")),
    Summation(
        "q-Kummer",
        phi("a q^(-n)", "a*q^(n+1)", "-q^(n+1)"),
        f"{ratio('-q a*q', '')}*{ratio('', 'a*q^2', 'n', 'q^2')}",
    ),
    Summation("q-Saalschütz", phi("a b q^(-n)", "c a*b*q^(1-n)/c", "q"), ratio("c/a c/b", "c c/(a*b)")),
    Summation(
        "q-Dixon",
        phi("a^2 -a*q b q^(-n)", "-a a^2*q/b a^2*q^(n+1)", "a*q^(n+1)/b"),
        ratio("a^2*q a*q/b", "a*q a^2*q/b"),
    ),
    Summation("Jackson's q-Dixon", phi(*DIXON, "q^(2-n)/(b*c)"), DIXON_VALUE, "2*n"),
    Summation("Bailey's q-Dixon", phi(*DIXON, "q^(1-n)/(b*c)"), DIXON_VALUE + "/q^n", "2*n"),
    Summation(
        "Andrews's q-Watson",
        phi("q^(-n) a^2*q^(n+1) c -c", "a*q -a*q c^2", "q"),
        f"(1+(-1)^n)/2*c^n*{ratio('q a^2*q^2/c^2', 'a^2*q^2 c^2*q', 'floor(n/2)', 'q^2')}",
    ),
    Summation(
        "q-Watson, very well poised",
        # The book's a is q^(-2n), its b is b^2*q, and its lambda is -c*sqrt(a*b/q).
        very_well_poised("(-c*b*q^(-n))", "q^(-2*n) b^2*q c -c -b*q^(1-n)/c", "c*q^n/b"),
        ratio("-c*b*q^(1-n)", "-c*q^(-n)/b", "2*n")
        + "*"
        + ratio("q^(1-2*n) c^2/b^2", "b^2*q^(2-2*n) c^2*q", "n", "q^2"),
        "2*n",
    ),
    Summation(
        "Andrews's q-Whipple",
        phi("q^(-n) q^(n+1) c -c", "e c^2*q/e -q", "q"),
        f"q^(n*(n+1)/2)*{ratio('e*q^(-n) c^2*q^(1-n)/e', '', 'n', 'q^2')}*{ratio('', 'e c^2*q/e')}",
    ),
    Summation(
        "q-Whipple, very well poised",
        very_well_poised("(-c)", "q^(-n) q^(n+1) c -d -q/d", "c"),
        f"{ratio('-c*q', '-c*q^(-n) c*d c*q/d')}*{ratio('c*d*q^(-n) c*q^(1-n)/d', '', 'n', 'q^2')}",
    ),
    Summation(
        "Rogers's 6phi5", very_well_poised("a", "b c q^(-n)", "a*q^(n+1)/(b*c)"), ratio("a*q a*q/(b*c)", "a*q/b a*q/c")
    ),
    Summation(
        "Jackson's 8phi7",
        very_well_poised("a", "b c d a^2*q^(n+1)/(b*c*d) q^(-n)", "q"),
        ratio("a*q a*q/(b*c) a*q/(b*d) a*q/(c*d)", "a*q/b a*q/c a*q/d a*q/(b*c*d)"),
    ),
    Summation(
        "q-Karlsson-Minton, m = (1, 2)",
        phi("q^(-n-3) b c*q d*q^2", "b*q c d", "q"),
        f"b^(n+3)*{ratio('q', 'b*q', 'n+3')}*{ratio('c/b', 'c', '1')}*{ratio('d/b', 'd', '2')}",
        "n+3",
    ),
    Summation("q-Karlsson-Minton, vanishing", phi("q^(-n-4) c*q d*q^2", "c d", "q"), "0", "n+4"),
    *bibasic("q^2"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--limit", type=float, default=10, help="the CPU seconds allowed for one proof")
    parser.add_argument("--only", type=numbers, help="numbers, as in 0,5")
    options = parser.parse_args()
    warm_up()
    heading("number", "summation", "s", "answer")
    for i in options.only or range(len(SUMMATIONS)):
        name, claim = SUMMATIONS[i].name, SUMMATIONS[i].claim
        outcome, answer = timed(lambda claim=claim: bool(st.prove(claim)), options.limit)
        line(i, name, timing(outcome), answer)


if __name__ == "__main__":
    main()
