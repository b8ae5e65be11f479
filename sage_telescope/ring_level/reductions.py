"""The methods of ``DifferenceField`` that reduce modulo `K*sigma(g) - g`."""

from __future__ import annotations

from sage.rings.integer_ring import ZZ

from ..arithmetic.factored import Factored
from ..arithmetic.protocols import SageElement
from ..arithmetic.rational import RationalFunction, total
from ..difference import normal_forms
from ..errors import TelescopeError
from ..reduction.reducer import Poles, fraction
from ..reduction.residual import ResidualForms
from ..reduction.residues import discrete_residues
from .conjugation import Chart, Conjugation
from .factorizations import monic


class Reductions:
    """A part of ``DifferenceField``."""

    _conjugation: Conjugation

    def _forms(self, kernel: SageElement, *elements: SageElement, standard: bool = True) -> tuple[Chart, ResidualForms]:
        """Return the chart of the ``elements``, followed by the kernel, and the reduction for that."""
        chart = Chart(self._conjugation, *elements, kernel)
        factored = chart.factored(-1)
        # Reduced means that no shift of u, in either direction, shares a factor with v.
        u, v = factored.numerator(), factored.denominator()
        if normal_forms.dispersion(chart.sigma, u, v) >= 0 or normal_forms.dispersion(chart.sigma, v, u) >= 0:
            raise TelescopeError(f"the kernel {kernel} is not reduced; take one from standard_kernel")
        if standard and normal_forms.standard_kernel(chart.sigma, factored)[1].factors:
            raise TelescopeError(f"the kernel {kernel} is not standard; take one from standard_kernel")
        return chart, ResidualForms(chart.sigma, factored)

    def canonical_representation(self, f: SageElement) -> tuple[SageElement, SageElement, SageElement]:
        r"""
        Return the ``(polynomial, special, normal)`` parts, whose sum is ``f``.

        The last two are proper fractions, whose denominators have only special and only normal irreducible factors.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y, q=2).canonical_representation((y^3 + 1)/(y^2 - y))
            (y + 1, -1/y, 2/(y - 1))
        """
        chart, forms = self._forms(1, f)
        polynomial, normal, special = forms.reducer.partial_fractions(Factored.of(chart.elements[0]))

        def part(poles: Poles) -> SageElement:
            return chart.function(total(chart.ring, (fraction(a, p, m) for p, (a, m) in poles.items())))

        return chart.polynomial(polynomial), part(special), part(normal)

    def normal_reduction(self, f: SageElement, kernel: SageElement) -> tuple[SageElement, SageElement, SageElement]:
        r"""
        Return ``(g, h, rest)`` with `f = K\sigma(g) - g + h + rest`, for a reduced kernel `K = u/v`.

        The fraction `h` is proper. Its denominator is normal, strongly coprime with `K`, and of least degree.
        ``rest`` is `b/v`, where `b` is a polynomial unless ``f`` has a special pole.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).normal_reduction(1/(y + 1), y + 1)
            (-1/(y + 1), -1/(y + 2), 1)
        """
        chart, forms = self._forms(kernel, f, standard=False)
        g, h, rest = map(chart.function, forms.normal(chart.elements[0]))
        return g, h, rest

    def special_reduction(self, f: SageElement, kernel: SageElement) -> tuple[SageElement, SageElement]:
        r"""
        Remove a special pole: return ``(g, b/v)`` with `f = K\sigma(g) - g + b/v` and a polynomial `b`.

        The kernel `K = u/v` must be standard, and `vf` must have no normal pole.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<q, y> = QQ[]
            sage: DifferenceField(R, y, q).special_reduction((q - 1)*(q^2 - 1)/y^2, 1 - q*y)
            ((-q^3 + q^2*y + q^2)/y^2, q^2)
        """
        chart, forms = self._forms(kernel, f)
        if chart.sigma.orbits(Factored.of(chart.elements[0] * forms.v).denominator()):
            raise TelescopeError(f"{f} has a normal pole outside the kernel's denominator; use normal_reduction first")
        g, rest = map(chart.function, forms.special(chart.elements[0]))
        return g, rest

    def polynomial_reduction(self, f: SageElement, kernel: SageElement) -> tuple[SageElement, SageElement]:
        r"""
        Return ``(g, p/v)`` with `f = K\sigma(g) - g + p/v`, a polynomial `g`, and `p` in the standard complement.

        The kernel `K = u/v` must be standard, and ``f`` must be `b/v` for a polynomial `b`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).polynomial_reduction(y^2, y + 1)
            (y - 1, -1)
        """
        chart, forms = self._forms(kernel, f)
        if chart.ring.degree((chart.elements[0] * forms.v).den) > 0:
            raise TelescopeError(f"{f} is not a polynomial over the denominator of the kernel; use reduce")
        g, rest = forms.polynomial(chart.elements[0])
        return chart.polynomial(g), chart.function(rest)

    def standard_complement(self, kernel: SageElement) -> list[SageElement]:
        r"""
        Return the monomials that span a complement of the polynomials `u\sigma(p) - vp`, for a standard kernel `u/v`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<n, k> = QQ[]
            sage: DifferenceField(R, k).standard_complement((k - 2*n)^3/((k + 1)*(k - 3*n)^2))
            [1, k^3]
        """
        chart, forms = self._forms(kernel)
        return [chart.polynomial(chart.sigma.variable**i) for i in forms.reducer.polynomials.complement]

    def reduce(self, f: SageElement, kernel: SageElement = 1) -> tuple[SageElement, SageElement]:
        r"""
        Return ``(g, remainder)`` with `f = K\sigma(g) - g + remainder`, for a standard kernel `K = u/v`.

        The remainder is `h + p/v`, with `h` as in :meth:`normal_reduction` and `p` in the standard complement.
        It is 0 if and only if `fH` is summable, where `H` is a term with the quotient `K`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).reduce((y^3 + 4*y^2 + 2*y - 2)/((y + 1)*(y + 2)), y + 1)
            ((y + 2)/(y + 1), -1/(y + 2))
        """
        chart, forms = self._forms(kernel, f)
        g, remainder = map(chart.function, forms.reduce(chart.elements[0]))
        return g, remainder

    def linearize(self, r: SageElement, s: SageElement, kernel: SageElement) -> tuple[SageElement, SageElement]:
        r"""
        Return ``(g, t)`` with `s = K\sigma(g) - g + t`, such that all combinations of `r` and `t` are remainders.

        Here ``r`` must be a remainder for the standard kernel `K`.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<q, y> = QQ[]
            sage: g, t = DifferenceField(R, y, q).linearize(q*y/(q^2*y - 1), q^2*y/(q^3*y - 1), 1 - q*y)
            sage: t == q^3*y/((q^2 - 1)*(q^2*y - 1))
            True
        """
        chart, forms = self._forms(kernel, r, s)
        # Reducing r makes its poles the representatives of their orbits, so those of s move to them (Theorem 4.1 of
        # Chen, Du, Gao, Huang and Li).
        if forms.reduce(chart.elements[0])[1] != chart.elements[0]:
            raise TelescopeError(f"{r} is not a remainder for the kernel {kernel}; reduce it first")
        g, t = map(chart.function, forms.reduce(chart.elements[1]))
        return g, t

    def shell_reduction(self, f: SageElement, kernel: SageElement) -> tuple[SageElement, SageElement, SageElement]:
        r"""
        Reduce the poles only: the algorithm dcert of Abramov and Petkovšek, and q-decomp of Chen, Hou and Mu.

        OUTPUT: ``(g, F, V)``. If `H` has the reduced quotient `K`, then `fH` is the difference of `gH` plus `VH'`,
        where `H'` has the reduced quotient `F`. The normal poles of `V` are in distinct orbits, and as few as
        possible. A nonzero `V` without poles may still be summable: :meth:`reduce` decides that.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]
            sage: DifferenceField(R, y).shell_reduction(1/(y + 1) - 1/y, 1/(y + 2))
            (1/y, 1/(y + 3), 1)
        """
        chart, forms = self._forms(kernel, f, standard=False)
        g, h, rest = forms.normal(chart.elements[0])
        poles = Factored.of(h + rest).denominator().factors
        # The factors w of v that remain as poles go into the term: H' = H/w has the quotient K*w/sigma(w).
        remaining = {p: min(e, poles.get(p, 0)) for p, e in forms.reducer.v.factors.items()}
        w = Factored(RationalFunction.one(chart.ring), remaining)
        new_kernel = chart.factored(-1) * w / chart.sigma.factored(w)
        return chart.function(g), chart.function(new_kernel), chart.function((h + rest) * w.expand())

    def discrete_residues(self, f: SageElement) -> dict[tuple[SageElement, SageElement], SageElement]:
        r"""
        Return the nonzero discrete residues. There are none if and only if `f = \sigma(g) - g` for a rational `g`.

        OUTPUT: a dictionary ``{(p, j): r}``, with one monic irreducible ``p`` for each orbit. The residue of
        multiplicity `j` at the orbit of a root `\alpha` of ``p`` is `r(\alpha)`. For a `q`-shift, the
        constant term of ``f`` in its partial fractions is listed at ``(y, 0)``.

        EXAMPLES::

            sage: from sage_telescope import DifferenceField
            sage: R.<y> = QQ[]; D = DifferenceField(R, y)
            sage: D.discrete_residues((y^2 + 1)/(y*(y + 1)*(y + 3)*(y + 6)))
            {}
            sage: D.discrete_residues(1/y^2 + 2/(y + 5)^2 + 1/(y^2 + 1))
            {(y, 2): 3, (y^2 + 1, 1): -1/2*y}
        """
        chart = Chart(self._conjugation, f)
        residues = discrete_residues(chart.sigma, Factored.of(chart.elements[0]))
        return {(chart.polynomial(monic(p)), ZZ(j)): chart.polynomial(r) for (p, j), r in residues.items()}
