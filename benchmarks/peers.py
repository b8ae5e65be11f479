"""
Drivers for the free systems that compute telescopers. Only their solver is timed, not their start or their input.

Both are given the term in the form that suits them: Maxima gets factorials, and ``ore_algebra`` shift quotients.
"""

from __future__ import annotations

import re
import shutil
import signal
import subprocess
import time
from functools import cache

from sage_telescope import HypergeometricTerm

from .children import Outcome, in_child, limit_cpu

_MAXIMA_START_SECONDS = 2
_MAXIMA_PROGRAM = """
    load("zeilberger")$  display2d: false$  max_ord: 50$
    rising(x, m) := (x + m - 1)! / (x - 1)!$
    summand: %s$
    before: elapsed_run_time()$
    answer: Zeilberger(summand, k, n)$
    print("measured", elapsed_run_time() - before, length(second(first(answer))) - 1)$
"""


class Maxima:
    """``Zeilberger`` from Maxima's package of that name. It always computes the certificate too."""

    name = "Maxima"

    @staticmethod
    def absence() -> str:
        return "" if shutil.which("maxima") else "maxima is not on the PATH"

    @staticmethod
    def run(term: str, limit: float) -> Outcome:
        process = subprocess.run(
            ["maxima", "--very-quiet"],
            input=_MAXIMA_PROGRAM % term.replace("pochhammer", "rising"),
            capture_output=True,
            text=True,
            preexec_fn=lambda: limit_cpu(limit + _MAXIMA_START_SECONDS),
        )
        if found := re.search(r"measured (\S+) (\d+)", process.stdout):
            return Outcome(float(found[1]), int(found[2]))
        return Outcome(limit) if process.returncode in (-signal.SIGKILL, -signal.SIGXCPU) else Outcome(skipped="fails")


class OreAlgebra:
    """The method ``ct`` of the ideal that annihilates the term, without certificates."""

    name = "ore_algebra"

    @staticmethod
    @cache
    def absence() -> str:
        """Import it and use it once, so that no term pays for that."""
        try:
            _creative_telescoping("binomial(n,k)")
        except ImportError:
            return "ore_algebra cannot be imported"
        except NotImplementedError:
            return "this version of ore_algebra's ct fails on binomial(n,k); that of commit e823595 works"
        return ""

    @staticmethod
    def run(term: str, limit: float) -> Outcome:
        return in_child(lambda: _creative_telescoping(term), limit)


def _creative_telescoping(text: str) -> Outcome:
    import ore_algebra
    from sage.rings.integer_ring import ZZ

    term = HypergeometricTerm(text, "k", "n")
    quotients = [term.quotient(variable) for variable in ("n", "k")]
    parameters = {name for f in quotients for name in f.parent().variable_names()} - {"n", "k"}
    ring = ZZ[("n", "k", *sorted(parameters))]
    algebra = ore_algebra.OreAlgebra(ring, "Sn", "Sk")
    fractions = [ring.fraction_field()(str(f)) for f in quotients]
    ideal = algebra.ideal([f.denominator() * s - f.numerator() for f, s in zip(fractions, algebra.gens(), strict=True)])
    start = time.thread_time()
    operator, *_ = ideal.ct(algebra.gen(1) - 1, certificates=False)
    return Outcome(time.thread_time() - start, int(operator.order()))


PEERS = (Maxima, OreAlgebra)
