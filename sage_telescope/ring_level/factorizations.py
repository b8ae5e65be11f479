"""The methods of ``DifferenceField`` that read the orbits of irreducible factors."""

from __future__ import annotations

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.factored import Factored
from ..arithmetic.names import fresh_name
from ..arithmetic.protocols import SageElement
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Irreducible
from ..difference import normal_forms
from ..difference.automorphism import Automorphism
from ..difference.integer_linear import first_nonlinear, univariate_forms
from ..errors import TelescopeError
from .conjugation import Chart, Conjugation


def monic(f: Factored | Irreducible) -> RationalFunction:
    """Return a polynomial in the main variable, divided by its leading coefficient."""
    p = f.expand() if isinstance(f, Factored) else RationalFunction.of(f)
    return p / p.coefficient(p.degree())


def _orbit_factors(sigma: Automorphism, f: Factored) -> tuple[RationalFunction, list[tuple[RationalFunction, dict]]]:
    """Return the special part, and the first member of each orbit (monic, or 1 at 0) with its exponents."""
    special, orbits = f, []
    for origin, exponents in sigma.orbits(f).items():
        first = min(exponents)
        p = monic(sigma.member(origin, first))
        # The shift keeps the leading coefficient and a q-shift the constant one, so the whole orbit is normalised with
        # its first member (Section 2.2 of Chen, Du, Gao, Huang and Li).
        p /= p.coefficient(0) if sigma.is_q_shift else 1
        orbits.append((p, {ZZ(i - first): ZZ(e) for i, e in sorted(exponents.items())}))
        for i, e in exponents.items():
            special /= sigma.factored(Factored.of(p), i - first) ** e
    return special.expand(), sorted(orbits, key=lambda orbit: f.ring.sort_key(orbit[0].num))


class Factorizations:
    """A part of ``DifferenceField``."""

    _conjugation: Conjugation

    def _polynomials(self, *polynomials: SageElement) -> Chart:
        """Return the chart for polynomials in the variable or in the coordinate."""
        chart = Chart(self._conjugation, *polynomials)
        for p, f in zip(polynomials, chart.elements, strict=True):
            if chart.ring.degree(f.den) > 0 and chart.ring.degree(chart.in_variable(f).den) > 0:
                raise TelescopeError(f"{p} is not a polynomial in {self._conjugation.name}")
        return chart

    def is_normal(self, p: SageElement) -> bool:
        r"""
        Tell whether the polynomial ``p`` is coprime to `\sigma^i(p)` for all `i \neq 0`; that is, shift-free.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]; D = DifferenceField(R, y)
            sage: D.is_normal(y^2*(2*y + 1)), D.is_normal(y*(y + 3))
            (True, False)
        """
        chart = self._polynomials(p)
        # In the coordinate, a negative degree is a zero at infinity. That is a fixed point, and so special.
        if not chart.elements[0] or (f := chart.factored()).degree() < 0:
            return False
        zeros = f.numerator()
        return (
            not any(map(chart.sigma.is_special, zeros.factors))
            and normal_forms.dispersion(chart.sigma, zeros, zeros) <= 0
        )

    def is_special(self, p: SageElement) -> bool:
        r"""
        Tell whether the polynomial ``p`` divides `\sigma^i(p)` for some `i \neq 0`: its roots are fixed points.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).is_special(y^2), DifferenceField(R, y, q=2).is_special(y^2)
            (False, True)
        """
        chart = self._polynomials(p)
        return not chart.sigma.orbits(Factored.of(chart.elements[0]).numerator())

    def splitting_factorization(self, p: SageElement) -> tuple[SageElement, SageElement]:
        r"""
        Return ``(special, normal)`` with the product ``p``; ``normal`` is monic, with normal irreducible factors.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y, q=2).splitting_factorization(3*y^2*(y - 1)*(y - 2))
            (3*y^2, y^2 - 3*y + 2)
        """
        chart = self._polynomials(p)
        whole = chart.in_variable(chart.elements[0])
        normal = chart.in_variable(monic(chart.factored().part(lambda p, e: e > 0 and chart.sigma.is_normal(p))))
        if chart.ring.degree(whole.den) <= 0:
            # The input is a polynomial in the variable. Make the normal part one too: the denominator that the
            # coordinate has brought in is special.
            normal = monic(Factored.of(normal).numerator())
        return chart.in_ring(chart.bridge.outward(whole / normal)), chart.in_ring(chart.bridge.outward(normal))

    def dispersion(self, a: SageElement, b: SageElement = None) -> SageElement:
        r"""
        Return the greatest `h \geq 0` such that ``a`` and `\sigma^h(b)` share a normal factor, or -1 if there is none.

        By default ``b`` is ``a``. The result is then at most 0 if and only if no two roots of ``a`` share an orbit.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]; D = DifferenceField(R, y)
            sage: D.dispersion(y*(y + 10^20)), D.dispersion(y + 2, y), D.dispersion(y, y + 2)
            (100000000000000000000, 2, -1)
        """
        chart = self._polynomials(a, a if b is None else b)
        return ZZ(normal_forms.dispersion(chart.sigma, chart.factored(0).numerator(), chart.factored(1).numerator()))

    def sigma_factorization(self, f: SageElement) -> tuple[SageElement, list[tuple[SageElement, dict]]]:
        r"""
        Group the irreducible factors of a rational function by their orbits.

        OUTPUT: ``(special, orbits)``. Each orbit is a pair ``(p, {i: e})`` and stands for the product of the
        `\sigma^i(p)^e`. The irreducible ``p`` is monic for the shift, and has `p(0) = 1` for a `q`-shift.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).sigma_factorization(y*(y + 2)^3/((y + 1)*(2*y + 1)))
            (1/2, [(y, {0: 1, 1: -1, 2: 3}), (y + 1/2, {0: -1})])
        """
        chart = Chart(self._conjugation, f)
        special, orbits = _orbit_factors(chart.sigma, chart.factored())
        return chart.function(special), [(chart.polynomial(p), exponents) for p, exponents in orbits]

    def polynomial_normal_form(self, f: SageElement) -> tuple[SageElement, SageElement, SageElement, SageElement]:
        r"""
        Return the strict polynomial normal form ``(z, a, b, c)``, also called the Gosper or `q`-Gosper form.

        It is the one way to write `f = z (a/b) \sigma(c)/c` with a constant `z` and monic polynomials such that
        `a` is coprime to `c` and to `\sigma^h(b)` for `h \geq 0`, `b` is coprime to `\sigma(c)`, and `c` has no
        special factor.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).polynomial_normal_form((y^2 - 1)/(y^2 + 2*y))
            (1, y - 1, y + 2, y)
        """
        chart = Chart(self._conjugation, f)
        ratio, shell = normal_forms.polynomial_normal_form(chart.sigma, chart.factored())
        a, b = monic(ratio.numerator()), monic(ratio.denominator())
        z, a, b, c = map(chart.polynomial, (ratio.expand() * b / a, a, b, monic(shell)))
        return z, a, b, c

    def rational_normal_form(self, f: SageElement) -> tuple[SageElement, SageElement]:
        r"""
        Return a strict rational normal form ``(kernel, shell)``: `f = K \sigma(S)/S`, with a reduced kernel `K`.

        No shift of the numerator of `K` has a factor in common with its denominator, so both have the least
        possible degree.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).rational_normal_form((y^2 - 1)/(y^2 + 2*y))
            (1, 1/(y^2 - 1))
        """
        chart = Chart(self._conjugation, f)
        kernel, shell = normal_forms.rational_normal_form(chart.sigma, chart.factored())
        return chart.function(kernel), chart.function(shell)

    def standard_kernel(self, f: SageElement) -> tuple[SageElement, SageElement]:
        r"""
        Return a rational normal form ``(kernel, shell)`` whose kernel is standard, as the reductions need it.

        For the shift every kernel is standard. For a `q`-shift its value at 0 must be no positive power of `q`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<q, y> = QQ[]
            sage: DifferenceField(R, y, q).standard_kernel(q*(1 - q*y))
            (-q*y + 1, y)
        """
        chart = Chart(self._conjugation, f)
        kernel, shell = normal_forms.standard_kernel(chart.sigma, chart.factored())
        return chart.function(kernel), chart.function(shell)

    def _two_shifts(self, f: SageElement, x: SageElement) -> tuple[Chart, Automorphism]:
        """Return the chart for ``f``, and the automorphism of the same kind for the second variable."""
        chart = Chart(self._conjugation, f)
        sigma = chart.sigma
        if str(x) not in chart.ring.names[1:]:
            raise TelescopeError(f"{x} is not a variable of the ring other than {self._conjugation.name}")
        indices = {i: i for i in range(len(chart.ring.names))}
        index = chart.ring.names.index(str(x))
        if index in chart.in_variable(sigma.image()).variables() | chart.in_variable(sigma.variable).variables():
            raise TelescopeError(f"the automorphism depends on {x}, so it does not commute with a shift of {x}")
        return chart, sigma.on(chart.ring, indices | {0: index})

    def is_integer_linear(self, f: SageElement, x: SageElement) -> bool:
        r"""
        Tell whether each irreducible factor of ``f`` is a polynomial in `\lambda x + \mu y` for some integers.

        For a `q`-shift it must be a monomial times a polynomial in `x^\lambda y^\mu`: ``f`` is then `q`-proper.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<x, y> = QQ[]; f = x*y + 1
            sage: DifferenceField(R, y).is_integer_linear(f, x), DifferenceField(R, y, 2).is_integer_linear(f, x)
            (False, True)
        """
        chart, other = self._two_shifts(f, x)
        return first_nonlinear(chart.sigma, other, chart.factored()) is None

    def integer_linear_decomposition(
        self, f: SageElement, x: SageElement
    ) -> tuple[SageElement, list[tuple[SageElement, tuple[SageElement, SageElement], dict]]]:
        r"""
        Group the integer-linear factors of ``f`` by their classes under the shifts of both ``x`` and `y`.

        OUTPUT: ``(rest, classes)``. Each class is a triple ``(P, (l, m), {i: e})`` with an irreducible univariate
        ``P``. It stands for the product of the `P(lx + my + i)^e`, or for a `q`-shift of the `P(q^i x^l y^m)^e`.
        ``rest`` holds the constant, any special factors, and the factors that are not integer-linear.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<x, y> = QQ[]
            sage: f = (x + 2*y)*(x + 2*y + 3)^2*(x^2 + y^2)/((x - y)^2 + 1)
            sage: DifferenceField(R, y).integer_linear_decomposition(f, x)
            (x^2 + y^2, [(z^2 + 1, (-1, 1), {0: -1}), (z, (1, 2), {0: 1, 3: 2})])
        """
        chart, other = self._two_shifts(f, x)
        rest, forms = univariate_forms(chart.sigma, other, chart.factored())
        ring, classes = PolynomialRing(self._conjugation.field, fresh_name("z", chart.ring.names)), []
        for pair, form in sorted(forms.items()):
            constant, orbits = _orbit_factors(chart.sigma, form)
            rest *= constant
            for p, exponents in orbits:
                univariate = ring([chart.function(c) for c in p.coefficients()])
                classes.append((univariate, (ZZ(pair[0]), ZZ(pair[1])), exponents))
        return chart.function(rest), classes
