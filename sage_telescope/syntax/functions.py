r"""
The table of the functions that a tree can call. Other modules refer to its records, as ``fn.GAMMA``, never to names.

A new function needs a record here. If it is hypergeometric it needs a line in :mod:`..terms.definitions` too, and if
Sage lacks it a class in :mod:`.sage_functions`.

EXAMPLES::

    sage: from sage_telescope.syntax import functions as fn
    sage: fn.QBINOMIAL.usage, fn.QBINOMIAL.length, fn.QBINOMIAL.base, fn.QBINOMIAL.mathematica
    ('n, k, q', 1, 2, 'QBinomial')
    sage: fn.named('legendre_P').is_sequence
    True
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from sage.functions import error, generalized, hyperbolic, log, min_max, orthogonal_polys, other, transcendental, trig
from sage.functions.gamma import gamma, psi

from ..errors import TelescopeError

TABLE: dict[str, Function] = {}


class Kind(Enum):
    """How the package works with a function of a variable."""

    GAMMA = auto()
    """A quotient of gamma functions or of their `q`-analogues."""
    WAVE = auto()
    """A rational function of an exponential."""
    PIECEWISE = auto()
    """Linear or constant between the points where it changes its formula."""
    SEQUENCE = auto()
    """Known by a recurrence in its first argument."""
    CONSTANT = auto()
    """Read only where its arguments are free of the variables."""
    NOTATION = auto()
    """Serves to write something else: a power, or a formula by cases."""
    UNKNOWN = auto()
    """The unknown of a recurrence, which is printed only."""


class Function(str):
    """
    The record of a function. As a string it is the name under which trees print and store it.

    - ``usage`` -- the names of its arguments
    - ``spellings`` -- the other names under which it is read with just these arguments
    - ``latex`` -- a template, in which ``#0`` is the first argument
    - ``maple``, ``mathematica`` -- its name there, or a template; by default its own, and its own with a capital
    - ``sage`` -- Sage's function, unless the package brings its own
    - ``length``, ``base`` -- the positions of the argument that counts its factors, and of `q`
    - ``rational_in`` -- the positions of the arguments in which it is rational, once the others are integers
    - ``ball`` -- encloses its value, given balls of FLINT
    """

    def __new__(cls, name: str, *_: Any, **__: Any) -> Function:
        return super().__new__(cls, name)

    def __init__(
        self,
        name: str,
        usage: str,
        kind: Kind,
        spellings: str = "",
        *,
        latex: str = "",
        maple: str = "",
        mathematica: str = "",
        sage: Any = None,
        length: int | None = None,
        base: int | None = None,
        rational_in: tuple[int, ...] = (),
        ball: Callable[..., Any] | None = None,
    ) -> None:
        self.usage, self.arity, self.kind = usage, usage.count(",") + 1, kind
        self.maple, self.mathematica = maple or name, mathematica or name.title()
        exported = (x.rpartition(":-")[2] for x in (self.maple, self.mathematica) if "#" not in x)
        self.spellings = tuple(dict.fromkeys([name, *exported, *spellings.split()]))
        self.latex = latex or rf"\operatorname{{{name}}}\left(#0\right)"
        self.sage, self.ball = sage, ball
        self.length, self.base, self.rational_in = length, base, rational_in
        if kind is not Kind.UNKNOWN:
            TABLE[name] = self

    @property
    def is_sequence(self) -> bool:
        return self.kind is Kind.SEQUENCE

    def __reduce__(self) -> tuple[Any, ...]:
        return unknown if self.kind is Kind.UNKNOWN else named, (str(self),)


def named(name: str) -> Function:
    """Return the record of the function that a stored tree names."""
    if name not in TABLE:
        raise TelescopeError(f"the data holds the function {name}, which this release does not know: upgrade it")
    return TABLE[name]


def unknown(name: str) -> Function:
    """Return a record for the unknown sequence of an equation."""
    return Function(name, "n", Kind.UNKNOWN, mathematica=name)


def _elementary(name: str, kind: Kind, sage: Any, short: str = "", mathematica: str = "") -> Function:
    """Return the record of a function of one argument, which FLINT and SymPy call ``short``."""
    method = short or name
    return Function(name, "x", kind, method, mathematica=mathematica, sage=sage, ball=lambda z: getattr(z, method)())


def _polynomials(name: str, usage: str, spellings: str, foreign: str, latex: str) -> Function:
    """Return the record of a family of orthogonal polynomials. Maple and Mathematica agree on their names."""
    sage = getattr(orthogonal_polys, name)
    return Function(name, usage, Kind.SEQUENCE, spellings, latex=latex, maple=foreign, mathematica=foreign, sage=sage)


# fmt: off
FACTORIAL = Function(
    "factorial", "m", Kind.GAMMA, latex="#0!", sage=other.factorial, length=0, ball=lambda z: (z + 1).gamma(),
)
GAMMA = Function(
    "gamma", "x", Kind.GAMMA, "Γ", latex=r"\Gamma\left(#0\right)", maple="GAMMA", sage=gamma,
    length=0, ball=lambda z: z.gamma(),
)
BINOMIAL = Function(
    "binomial", "n, k", Kind.GAMMA, "binom C choose comb", latex=r"\binom{#0}{#1}", sage=other.binomial,
    length=1, rational_in=(0,),
)
POCHHAMMER = Function(
    "pochhammer", "a, m", Kind.GAMMA, "rising_factorial RisingFactorial rf", latex=r"\left(#0\right)_{#1}",
    length=1, rational_in=(0,),
)
QFACTORIAL = Function(
    "qfactorial", "m, q", Kind.GAMMA, "qFactorial q_factorial", latex=r"\left[#0\right]_{#1}!",
    maple="QDifferenceEquations:-QFactorial", mathematica="QFactorial", length=0, base=1, rational_in=(1,),
)
QBINOMIAL = Function(
    "qbinomial", "n, k, q", Kind.GAMMA, "qBinomial q_binomial gaussian_binomial",
    latex=r"\genfrac{[}{]}{0pt}{}{#0}{#1}_{#2}",
    maple="QDifferenceEquations:-QBinomial", mathematica="QBinomial", length=1, base=2, rational_in=(2,),
)
QPOCHHAMMER = Function(
    "qpochhammer", "a, q, length", Kind.GAMMA, "qPochhammer", latex=r"\left(#0; #1\right)_{#2}",
    maple="QDifferenceEquations:-QPochhammer", mathematica="QPochhammer", length=2, base=1, rational_in=(0, 1),
)
KRONECKER_DELTA = Function(
    "kronecker_delta", "m, n", Kind.GAMMA, latex=r"\delta_{#0, #1}",
    maple="piecewise(#0 = #1, 1, 0)", mathematica="KroneckerDelta", sage=generalized.kronecker_delta,
)
UNIT_STEP = Function(
    "unit_step", "x", Kind.GAMMA, latex=r"\left[#0 \geq 0\right]",
    maple="piecewise(0 <= #0, 1, 0)", mathematica="UnitStep", sage=generalized.unit_step,
)

FLOOR = Function("floor", "x", Kind.PIECEWISE, latex=r"\left\lfloor #0 \right\rfloor", sage=other.floor)
ABS = Function(
    "abs", "x", Kind.PIECEWISE, latex=r"\left\lvert #0 \right\rvert", sage=other.abs_symbolic,
    ball=lambda z: type(z)(abs(z)),
)
MIN = Function(
    "min", "x, y", Kind.PIECEWISE, "min_symbolic", latex=r"\min\left(#0, #1\right)", sage=min_max.min_symbolic,
)
MAX = Function(
    "max", "x, y", Kind.PIECEWISE, "max_symbolic", latex=r"\max\left(#0, #1\right)", sage=min_max.max_symbolic,
)

COS = Function("cos", "x", Kind.WAVE, latex=r"\cos\left(#0\right)", sage=trig.cos, ball=lambda z: z.cos())
SIN = Function("sin", "x", Kind.WAVE, latex=r"\sin\left(#0\right)", sage=trig.sin, ball=lambda z: z.sin())
COSH = _elementary("cosh", Kind.WAVE, hyperbolic.cosh)
SINH = _elementary("sinh", Kind.WAVE, hyperbolic.sinh)
TAN = _elementary("tan", Kind.WAVE, trig.tan)
COT = _elementary("cot", Kind.WAVE, trig.cot)
TANH = _elementary("tanh", Kind.WAVE, hyperbolic.tanh)
COTH = _elementary("coth", Kind.WAVE, hyperbolic.coth)

HARMONIC = Function(
    "harmonic", "m, r", Kind.SEQUENCE, "harmonic_number", latex="H_{#0}^{(#1)}",
    mathematica="HarmonicNumber", sage=log.harmonic_number,
)
FIBONACCI = Function("fibonacci", "m", Kind.SEQUENCE, "fib", latex="F_{#0}", maple="combinat:-fibonacci")
LUCAS = Function(
    "lucas", "m", Kind.SEQUENCE, latex="L_{#0}",
    maple="(combinat:-fibonacci(#0 - 1) + combinat:-fibonacci(#0 + 1))", mathematica="LucasL",
)
LEGENDRE_P = _polynomials("legendre_P", "m, x", "legendre legendre_p", "LegendreP", r"P_{#0}\left(#1\right)")
CHEBYSHEV_T = _polynomials("chebyshev_T", "m, x", "chebyshevt chebyshev_t", "ChebyshevT", r"T_{#0}\left(#1\right)")
CHEBYSHEV_U = _polynomials("chebyshev_U", "m, x", "chebyshevu chebyshev_u", "ChebyshevU", r"U_{#0}\left(#1\right)")
HERMITE = _polynomials("hermite", "m, x", "", "HermiteH", r"H_{#0}\left(#1\right)")
LAGUERRE = _polynomials("laguerre", "m, x", "", "LaguerreL", r"L_{#0}\left(#1\right)")
GEN_LAGUERRE = _polynomials("gen_laguerre", "m, a, x", "assoc_laguerre", "LaguerreL", r"L_{#0}^{(#1)}\left(#2\right)")
JACOBI_P = _polynomials("jacobi_P", "m, a, b, x", "jacobi jacobi_p", "JacobiP", r"P_{#0}^{(#1, #2)}\left(#3\right)")
GEGENBAUER = _polynomials("gegenbauer", "m, a, x", "ultraspherical", "GegenbauerC", r"C_{#0}^{(#1)}\left(#2\right)")

LOG = Function("log", "x", Kind.CONSTANT, "ln", latex=r"\log\left(#0\right)", sage=log.ln, ball=lambda z: z.log())
REAL_PART = Function(
    "real_part", "x", Kind.CONSTANT, "re", latex=r"\operatorname{Re}\left(#0\right)", maple="Re", mathematica="Re",
    sage=other.real_part, ball=lambda z: type(z)(z.real),
)
ARCSIN = _elementary("arcsin", Kind.CONSTANT, trig.arcsin, "asin", "ArcSin")
ARCCOS = _elementary("arccos", Kind.CONSTANT, trig.arccos, "acos", "ArcCos")
ARCTAN = _elementary("arctan", Kind.CONSTANT, trig.arctan, "atan", "ArcTan")
ARCSINH = _elementary("arcsinh", Kind.CONSTANT, hyperbolic.arcsinh, "asinh", "ArcSinh")
ARCCOSH = _elementary("arccosh", Kind.CONSTANT, hyperbolic.arccosh, "acosh", "ArcCosh")
ARCTANH = _elementary("arctanh", Kind.CONSTANT, hyperbolic.arctanh, "atanh", "ArcTanh")
ERF = _elementary("erf", Kind.CONSTANT, error.erf)
ERFI = _elementary("erfi", Kind.CONSTANT, error.erfi)
ZETA = Function(
    "zeta", "s", Kind.CONSTANT, latex=r"\zeta\left(#0\right)", maple="Zeta", sage=transcendental.zeta,
    ball=lambda s: s.zeta(),
)
HURWITZ_ZETA = Function(
    "hurwitz_zeta", "s, a", Kind.CONSTANT, "zeta", latex=r"\zeta\left(#0, #1\right)", maple="Zeta(0, #0, #1)",
    mathematica="HurwitzZeta", sage=transcendental.hurwitz_zeta, ball=lambda s, a: s.zeta(a),
)
PSI = Function(
    "psi", "x", Kind.CONSTANT, "digamma", latex=r"\psi\left(#0\right)", maple="Psi", mathematica="PolyGamma", sage=psi,
    ball=lambda z: z.digamma(),
)
POLYGAMMA = Function(
    "polygamma", "m, x", Kind.CONSTANT, "psi", latex=r"\psi^{(#0)}\left(#1\right)",
    maple="Psi", mathematica="PolyGamma", sage=psi, ball=lambda m, z: z.polygamma(m),
)
POLYLOG = Function(
    "polylog", "s, x", Kind.CONSTANT, latex=r"\operatorname{Li}_{#0}\left(#1\right)",
    mathematica="PolyLog", sage=log.polylog, ball=lambda s, z: z.polylog(s),
)
# fmt: on

SQRT = Function("sqrt", "x", Kind.NOTATION)
EXP = Function("exp", "x", Kind.NOTATION)
CASES = Function("cases", "selector, index, value, ..., general", Kind.NOTATION)
MOD = Function("mod", "x, modulus", Kind.NOTATION)
EQUATION = Function("=", "left, right", Kind.NOTATION)
SET = Function("{}", "x, y, ...", Kind.NOTATION)

HYPERBOLIC = COSH, SINH, TANH, COTH
BINOMIALS = BINOMIAL, QBINOMIAL
POCHHAMMERS = POCHHAMMER, QPOCHHAMMER
