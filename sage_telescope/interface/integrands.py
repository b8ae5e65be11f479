"""The continuous analogue of a telescoper, for a rational integrand."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.misc.latex import latex

from ..arithmetic.conversion import sage_fraction, tower_polynomial
from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..errors import TelescopeError
from ..storage import Stored
from ..syntax.from_sage import read
from ..syntax.nodes import Call, Node, Power
from ..syntax.to_sage import expression
from ..telescoping import integration
from ..terms.quotients import compact, reading
from ..terms.reader import Reader
from .hypergeometric_terms import variable_names
from .sage_operators import differential_operator


class RationalIntegrand(Stored, kind="rational integrand"):
    r"""
    A rational function ``f``, to be integrated over ``t``, with the parameter ``z``.

    Other symbols are generic constants. The operators are in ``Dz``, the derivative in ``z``: those of
    ``ore_algebra`` if it can be imported, and else Sage's Ore polynomials.

    EXAMPLES::

        sage: from sage_telescope import RationalIntegrand
        sage: t, z = var('t z')
        sage: f = RationalIntegrand(1/(t^4 + z*t^2 + 1), t, z)
        sage: f.telescoper()
        (4*z^2 - 16)*Dz^2 + 12*z*Dz + 3

    REFERENCE: Section 2.1 of Chen, Kauers, Koutschan, Li, Wang and Wang, *Non-minimality of minimal telescopers
    explained by residues*.
    """

    def __init__(self, f: Any, t: Any, z: Any) -> None:
        self._variables = variable_names(t, z)
        self._node = read(f, self._variables)
        self._function  # noqa: B018  (refuse at once what is not rational)

    @cached_property
    def _function(self) -> Factored:
        def rational(reader: Reader) -> Factored:
            for part in self._node.walk():
                if part.names() & set(self._variables) and not _is_arithmetic(reader, part):
                    raise TelescopeError(f"{part} is not a rational function of {' and '.join(self._variables)}")
            return compact(reader, [reader.factored(self._node)]).quotients[0]

        return reading(self._variables, [self._node], None, rational)

    @cached_property
    def _residues(self) -> integration.Residues:
        return integration.residues(self._function)

    def _operator(self, residues: integration.Residues) -> Any:
        coefficients = integration.telescoper(self._function, residues).polynomials()
        return differential_operator(self._function.ring, coefficients)

    def residues(self) -> dict[Any, Any]:
        r"""
        Return the nonzero residues as ``{p: r}``: at each root `\alpha` of the irreducible ``p`` it is `r(\alpha)`.

        There are none if and only if ``f`` has a rational antiderivative.

        EXAMPLES::

            sage: from sage_telescope import RationalIntegrand
            sage: RationalIntegrand('1/(t^2 + z) + 1/(t - z)^2', 't', 'z').residues()
            {t^2 + z: -1/2/z*t}
        """
        ring = self._function.ring
        others = range(1, len(ring.names))

        def polynomial(f: RationalFunction) -> Any:
            return tower_polynomial(ring, f.num, 0, others) / tower_polynomial(ring, f.den, 0, others)[0]

        return {polynomial(RationalFunction(ring, p.polynomial)): polynomial(r) for p, r in self._residues.items()}

    def telescoper(self) -> Any:
        r"""
        Return the operator `L` of least order such that `L(f)` is the derivative in ``t`` of a rational function.

        It annihilates all residues, and so the integral over any closed contour.

        EXAMPLES::

            sage: from sage_telescope import RationalIntegrand
            sage: RationalIntegrand('1/(t^2 + z)', 't', 'z').telescoper()
            2*z*Dz + 1
        """
        return self._operator(self._residues)

    def split(self) -> list[tuple[Any, Any]]:
        r"""
        Return pairs ``(part, telescoper)`` such that the parts add up to ``f``, but for a derivative.

        The telescoper of ``f`` is the least common left multiple of those of the parts. They come from the
        irreducible factors of the denominator, and from the rational maps that permute the roots of a factor.

        EXAMPLES::

            sage: from sage_telescope import RationalIntegrand
            sage: sorted(RationalIntegrand('1/(t^4 + z*t^2 + 1)', 't', 'z').split(), key=str)
            [((-t^2 + 1)/(2*t^4 + 2*t^2*z + 2), (2*z - 4)*Dz + 1),
             ((t^2 + 1)/(2*t^4 + 2*t^2*z + 2), (2*z + 4)*Dz + 1)]
        """
        variables = range(len(self._function.ring.names))
        parts = [(p, part) for p, value in self._residues.items() for part in integration.split(p, value)]
        return [(sage_fraction(integration.integrand(p, r), variables), self._operator({p: r})) for p, r in parts]

    def _state(self) -> dict[str, Any]:
        return {"f": self._node, "t": self._variables[0], "z": self._variables[1]}

    def _repr_(self) -> str:
        return f"Integrand {self._node} in {self._variables[0]}, with the parameter {self._variables[1]}"

    def _latex_(self) -> str:
        return rf"{latex(expression(self._node))} \, d{self._variables[0]}"


def _is_arithmetic(reader: Reader, node: Node) -> bool:
    if isinstance(node, Power):
        return not node.exponent.names() and reader.rational(node.exponent).integer() is not None
    return not isinstance(node, Call)
