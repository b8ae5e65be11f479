"""Recurrence operators for users: those of ``ore_algebra`` where it can be imported, else Sage's own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from numbers import Integral
from typing import Any

from sage.categories.number_fields import NumberFields
from sage.misc.latex import latex
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer_ring import ZZ
from sage.structure.element import Element

from ..arithmetic.arrays import Sparse
from ..arithmetic.conversion import over_one, sage_fraction, tower_polynomial, tower_ring
from ..arithmetic.rational import RationalFunction, product, total
from ..arithmetic.rings import Polynomial, Ring
from ..difference.automorphism import Automorphism
from ..errors import TelescopeError, shortened
from ..formulas.equations import Equation
from ..storage import Stored
from ..syntax.from_sage import read
from ..syntax.nodes import Symbol, fresh_name
from ..terms.frames import Frame
from .ore_ring import RecurrenceRing, differential_ring, recurrence_ring, underscored_latex

_MOST_TERMS_SHOWN = 200

MOST_TERMS_WRITTEN, LONGEST_TEXT = 3000, 10_000
"""An operator with more terms, or more characters once it is factored, is written out only on request."""


@cache
def _ore_algebra() -> Any:
    """Return the constructor ``OreAlgebra``, or ``None`` if its package is absent."""
    try:
        from ore_algebra import OreAlgebra
    except ImportError:
        return None
    return OreAlgebra


def default_algebra(polynomials: Any, q: Any, name: str) -> Any:
    """Return the algebra over a univariate ring for the shift, or if ``q`` is not ``None`` the `q`-shift."""
    if (constructor := _ore_algebra()) is None:
        return recurrence_ring(polynomials, q, name)
    x = polynomials.gen()
    return constructor(polynomials, (name, {x: x + 1 if q is None else q * x}, {}))


def operator(
    sigma: Automorphism, variable: str, coefficients: Sequence[Polynomial | Sparse], algebra: Any = None, first: int = 1
) -> Any:
    """
    Return the operator in the shift ``sigma`` of ``variable`` that has the given coefficients, from order 0 up.

    The variables of their ring from index ``first`` on, other than that of ``sigma``, are the parameters.
    """
    ring, main = sigma.ring, sigma.index
    parameters = [i for i in range(first, len(ring.names)) if i != main]
    q = sage_fraction(sigma.q, parameters) if sigma.is_q_shift else None
    converted = [tower_polynomial(ring, c, main, parameters) for c in coefficients]
    if algebra is not None:
        return _in_algebra(algebra, ring, converted, q)
    return _default_operator(converted, q, _generator_name(variable, ring))


def _default_operator(coefficients: Sequence[Any], q: Any, name: str) -> Any:
    polynomials = coefficients[0].parent()
    algebra = default_algebra(polynomials, q, name)
    if isinstance(algebra, RecurrenceRing):
        coefficients = [over_one(algebra.base_ring(), c) for c in coefficients]
    return algebra(coefficients)


class _Portable(Stored, kind="operator"):
    """Wraps an operator of :func:`default_algebra`, so that it is restored with or without ``ore_algebra``."""

    def __init__(self, operator: Any) -> None:
        self.operator = operator

    def _state(self) -> dict[str, Any]:
        algebra, coefficients = self.operator.parent(), list(self.operator)
        if isinstance(algebra, RecurrenceRing):
            q, coefficients = algebra._q, [algebra.base_ring().ring()(c) for c in coefficients]
        else:
            image = algebra.sigma()(algebra.base_ring().gen())
            q = None if image[0] else image[1]
        return {"coefficients": coefficients, "q": q, "name": str(algebra.gen())}

    _from_state = staticmethod(_default_operator)


def portable(operator: Any, algebra: Any = None) -> Any:
    """Return the field that stores an operator which was made for ``algebra``."""
    return _Portable(operator) if algebra is None else operator


def differential_operator(ring: Ring, coefficients: Sequence[Polynomial]) -> Any:
    """Return the operator in the derivative by variable 1 of ``ring``; the later variables are parameters."""
    parameters, name = range(2, len(ring.names)), "D" + ring.names[1]
    polynomials = tower_ring(ring, 1, parameters)
    name = fresh_name(name, ring.names)
    if (constructor := _ore_algebra()) is None:
        algebra = differential_ring(polynomials, name)
    else:
        algebra = constructor(polynomials, (name, {}, {polynomials.gen(): polynomials.one()}))
    return algebra([tower_polynomial(ring, c, 1, parameters) for c in coefficients])


def summary(operator: Any) -> str:
    """Return the operator as text, or its size if it is too long to read."""
    if term_count(operator) <= _MOST_TERMS_SHOWN and len(text := str(operator)) <= 20 * _MOST_TERMS_SHOWN:
        return text
    return description(operator)


def description(operator: Any) -> str:
    degree = max((c.numerator() if c.parent().is_field() else c).degree() for c in operator.list())
    return f"<operator of order {operator.order()} and degree {degree}, with {term_count(operator)} terms>"


def term_count(operator: Any) -> int:
    return sum(map(_size, operator.list()))


def native_coefficients(frame: Frame, operator: Any, algebra: Any) -> list[RationalFunction] | None:
    """Take a stored operator back into the frame in which it was found, if its names say how."""
    if algebra is not None or not frame.ring.is_rational:
        return None
    return [native(frame.ring, c) for c in operator.list()]


def native(ring: Ring, x: Any) -> RationalFunction:
    """Return an element of a tower of Sage rings over `QQ`, whose variables have the names of those of ``ring``."""
    if isinstance(x, FractionFieldElement):
        return native(ring, x.numerator()) / native(ring, x.denominator())
    if not hasattr(x, "dict"):
        return RationalFunction.number(ring, x)
    variables = [RationalFunction.variable(ring, ring.names.index(name)) for name in x.parent().variable_names()]
    terms = []
    for key, c in x.dict().items():
        exponents = [key] if isinstance(key, Integral) else key
        terms.append(
            product(ring, [native(ring, c), *(v ** int(e) for v, e in zip(variables, exponents, strict=True))])
        )
    return total(ring, terms)


def latex_summary(operator: Any) -> str:
    text = summary(operator)
    if text.startswith("<"):
        return rf"\langle\text{{{text[1:-1]}}}\rangle"
    return underscored_latex(operator) or str(latex(operator))


def _size(x: Any) -> int:
    """Count the terms of a polynomial whose coefficients may be polynomials or fractions of them."""
    if isinstance(x, FractionFieldElement):
        return _size(x.numerator())
    if not hasattr(x, "coefficients") or not x:
        return int(bool(x))
    return sum(map(_size, x.coefficients())) if _is_nested(x) else int(x.number_of_terms())


def _is_nested(p: Any) -> bool:
    return p.base_ring() not in NumberFields() and p.base_ring() is not ZZ


def _generator_name(variable: str, ring: Ring) -> str:
    name = "S" + variable
    return fresh_name(name, ring.names)


def _generators(parent: Any) -> dict[str, Any]:
    """Return the generators of a tower of rings by name, the outermost first."""
    found: dict[str, Any] = {}
    ring = parent
    while ring is not ring.base_ring():
        found = {name: parent(x) for name, x in ring.gens_dict().items()} | found
        ring = ring.base_ring()
    return found


def _in_algebra(algebra: Any, ring: Ring, coefficients: Sequence[Any], q: Any) -> Any:
    """Return the operator in the user's algebra, whose variables are matched to ours by name."""
    if not hasattr(algebra, "sigma") and not hasattr(algebra, "twisting_morphism") or algebra.ngens() != 1:
        raise TelescopeError(f"algebra= must be an Ore algebra or Ore polynomial ring in one generator, not {algebra}")
    base, name = algebra.base_ring(), coefficients[0].parent().variable_name()
    generators = _generators(base)
    twist = _twist(algebra)
    moved = [x for x in generators.values() if twist(x) != x]
    if name not in generators and len(moved) == 1 and str(moved[0]) not in ring.names:
        generators[name] = moved[0]

    def convert(x: Any) -> Any:
        parent = x.parent()
        if parent is ring.number_field:
            if x not in base and parent.variable_name() not in generators:
                raise TelescopeError(f"the algebra lacks the constant {x}")
            return base(x) if x in base else x.polynomial()(generators[parent.variable_name()])
        if parent.is_field():
            return base(convert(x.numerator()) / convert(x.denominator()))
        result = base.zero()
        for exponents, c in x.dict().items():
            term = convert(c)
            for s, e in zip(parent.variable_names(), [exponents] if parent.ngens() == 1 else exponents, strict=True):
                if e and s not in generators:
                    raise TelescopeError(f"the algebra lacks the variable {s}, on which the operator depends")
                term *= generators[s] ** e if e else 1
            result += term
        return result

    x = convert(coefficients[0].parent().gen())
    image = x + 1 if q is None else convert(q) * x
    if twist(x) != image or len(moved) != 1 or _has_derivation(algebra, x):
        raise TelescopeError(f"the generator of the algebra must map {x} to {image}, and do nothing else")
    return algebra([convert(c) for c in coefficients])


def is_operator(value: Any) -> bool:
    """Tell whether a value is an element of an Ore algebra or of an Ore polynomial ring."""
    parent = value.parent() if isinstance(value, Element) else None
    return hasattr(parent, "sigma") or hasattr(parent, "twisting_morphism")


def operator_equation(operator: Any) -> Equation:
    """Return the recurrence of a user's operator. If that takes `x` to `q*x`, then `x` stands for `q^n`."""
    algebra = operator.parent()
    refusal = TelescopeError(f"{shortened(algebra)} is no algebra of recurrences: it must take one x to x + 1 or q*x")
    if algebra.ngens() != 1:
        raise refusal
    generators, twist = _generators(algebra.base_ring()), _twist(algebra)
    moved = [name for name, x in generators.items() if twist(x) != x]
    if len(moved) != 1 or _has_derivation(algebra, x := generators[moved[0]]):
        raise refusal
    name, coefficients = moved[0], tuple(map(read, operator.list()))
    if twist(x) == x + 1:
        return Equation(name, coefficients)
    if name in (q := read(twist(x) / x)).names():
        raise refusal
    # Our own operators call the variable qn, and the shift Sn.
    words = re.fullmatch(r"q([^\W\d_]\w*?)_*", name) or re.fullmatch(r"S([^\W\d_]\w*?)_*", str(algebra.gen()))
    n = fresh_name(words[1] if words else "n", set(generators))
    return Equation(n, tuple(c.substitute({name: q ** Symbol(n)}) for c in coefficients), q=q)


def _twist(algebra: Any) -> Any:
    return algebra.sigma() if hasattr(algebra, "sigma") else algebra.twisting_morphism() or algebra.base_ring()


def _has_derivation(algebra: Any, x: Any) -> bool:
    return bool(algebra.delta()(x) if hasattr(algebra, "delta") else algebra.twisting_derivation())
