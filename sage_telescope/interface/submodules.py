"""The kernel submodule of a term: its basis, its automorphisms, its direct summands and its vanishing sums."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from ..arithmetic.conversion import tower_polynomial, tower_ring
from ..arithmetic.rational import RationalFunction, total
from ..errors import TelescopeError
from ..ore.operator import Operator
from ..ore.splitting import Component, commuting, components
from ..ore.vectors import Coordinates, Matrix, echelon
from ..recurrences.endomorphisms import traceless_endomorphisms
from ..storage import Stored
from ..telescoping.module import RemainderModule
from ..telescoping.symmetries import kernel_basis, symmetries
from ..terms.multiples import multiple, ratio, restricted
from .definite_sums import DefiniteSum, summand
from .hypergeometric_terms import as_term, read_with_base
from .structure import check_algorithm


class KernelSubmodule(Stored, kind="kernel submodule"):
    r"""
    The polynomial multiples of `H` modulo summable terms, as a module over the recurrence operators in ``n``.

    Here `H` is the term without its shell. The module has finite dimension over the rational functions in ``n``,
    and the :func:`prescoper` maps the term into it. Elements are row vectors in the :meth:`basis`, and a submodule
    is a matrix whose rows span it.

    INPUT: ``term``, ``k``, ``n``, ``q`` -- as for :func:`telescoper`

    EXAMPLES::

        sage: from sage_telescope import KernelSubmodule
        sage: N = KernelSubmodule('binomial(n, 2*k)^2', 'k', 'n'); N
        Kernel submodule of dimension 3 of binomial(n, 2*k)^2
        sage: [part.nrows() for part in N.summands()]
        [1, 2]

    REFERENCE: Chen, Kauers, Koutschan, Li, Wang and Wang, *Non-minimality of minimal telescopers explained by
    residues*.
    """

    def __init__(self, term: Any, k: Any, n: Any, *, q: Any = None) -> None:
        self._term = as_term(term, k, n, q)

    @cached_property
    def _module(self) -> RemainderModule:
        return RemainderModule(self._term._quotients)

    @cached_property
    def _identity(self) -> Matrix:
        return {b: {b: RationalFunction.one(self._module.ring)} for b in kernel_basis(self._module)}

    @cached_property
    def _shift(self) -> Matrix:
        return {b: self._module.image(b) for b in self._identity}

    def _matrix(self, rows: Any) -> Any:
        ring, rows = self._module.ring, list(rows)
        parameters = range(2, len(ring.names))

        def entry(c: RationalFunction | None) -> Any:
            if c is None:
                return 0
            return tower_polynomial(ring, c.num, 1, parameters) / tower_polynomial(ring, c.den, 1, parameters)

        entries = [[entry(row.get(b)) for b in self._identity] for row in rows]
        return matrix(tower_ring(ring, 1, parameters).fraction_field(), len(rows), len(self._identity), entries)

    def dimension(self) -> Any:
        r"""
        Return the dimension, which is that of the standard complement.

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: KernelSubmodule('binomial(n, k)^7', 'k', 'n').dimension()
            7
        """
        return ZZ(len(self._identity))

    def basis(self) -> list[Any]:
        r"""
        Return terms whose classes are a basis: `H` times some powers of ``k``, or of `q^k`.

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: KernelSubmodule('(-1)^k*binomial(n, k)*binomial(3*k, n)', 'k', 'n').basis()
            [(-1)^k*binomial(3*k, n)*binomial(n, k), (-1)^k*k*binomial(3*k, n)*binomial(n, k)]
        """
        module = self._module
        weight = module.decomposition.shell**-1
        return [self._term._multiple(weight, [module.function(b).expand()]) for b in self._identity]

    def shift_matrix(self) -> Any:
        r"""
        Return the matrix `A` whose row `i` is the shift in ``n`` of basis element `i`.

        The shift of a row vector `v(n)` is then `v(n+1)A`.

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: KernelSubmodule('binomial(n, k)^2', 'k', 'n').shift_matrix()
            [(4*n + 2)/(n + 1)]
        """
        return self._matrix(self._shift.values())

    def coordinates(self, term: Any) -> Any:
        r"""
        Return the class of a rational multiple of the term, as a vector. It must lie in this module.

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: KernelSubmodule('binomial(n, k)', 'k', 'n').coordinates('k*binomial(n + 1, k)')
            (n + 1)
        """
        module, own = self._module, self._term
        (node,), _ = read_with_base([summand(term)], own._variables, own._q)
        factor = ratio(node, summand(own), module.term.frame)
        remainder = module.reducer.reduce(factor * module.decomposition.shell)
        for p in remainder.poles:
            raise TelescopeError(
                f"{node} is not in the kernel submodule: no reduction removes the pole at "
                f"{module.term.frame.polynomial_node(p.polynomial)} = 0. Apply its prescoper first"
            )
        return self._matrix([module.coordinates(remainder)]).row(0)

    @cached_property
    def _endomorphisms(self) -> list[Matrix]:
        return traceless_endomorphisms(self._module.sigma_n, self._shift)

    def _maps(self, algorithm: str) -> list[Matrix]:
        check_algorithm(algorithm, "system", "symmetries")
        return self._endomorphisms if algorithm == "system" else list(symmetries(self._module))

    def automorphisms(self, *, algorithm: str = "system") -> list[Any]:
        r"""
        Return matrices `X` with `AX = X(n+1)A`, for the :meth:`shift_matrix` `A`. The first is the identity.

        INPUT:

        - ``algorithm`` -- ``'system'`` (default) finds a basis, over the constants, of all rational solutions; the
          automorphisms are its invertible combinations. This solves a recurrence of order `d^2 - 1` in dimension
          `d`, and is slow beyond `d = 4`. ``'symmetries'`` gives only those that come from a substitution
          `k \to c \pm k`, at once

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: N = KernelSubmodule('binomial(n, 2*k)^2', 'k', 'n')
            sage: len(N.automorphisms())
            2
            sage: identity, X = N.automorphisms(algorithm='symmetries')
            sage: X^2 == identity
            True
        """
        return [self._matrix(x.values()) for x in (self._identity, *self._maps(algorithm))]

    def summands(self, *, algorithm: str = "system") -> list[Any]:
        r"""
        Return submodules whose direct sum is this module: the generalised eigenspaces of :meth:`automorphisms`.

        Eigenvalues that are conjugate over the constants share a summand. The telescoper of an element is the
        least common left multiple of those of its components.

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: N = KernelSubmodule('binomial(n, k)^7', 'k', 'n')
            sage: [part.nrows() for part in N.summands(algorithm='symmetries')]
            [3, 4]
        """
        maps, spans = commuting(self._maps(algorithm)), dict[Component, list[Coordinates]]()
        for vector in self._identity.values():
            for label, part in components(self._module.ring, maps, vector).items():
                spans.setdefault(label, []).append(part)
        return [self._matrix(rows) for rows in sorted(map(echelon, spans.values()), key=len)]

    def zero_sum_submodule(self, lo: Any, hi: Any) -> Any:
        r"""
        Return a submodule of elements whose sum over ``k`` from ``lo`` to ``hi`` is 0 for all large ``n``.

        An operator that maps a term into it annihilates the sum of the term, though it need be no telescoper.
        The bounds are those of :class:`DefiniteSum`, and no boundary terms may arise at them.

        The sum of each row, as a combination of the :meth:`basis`, is proved to vanish. The rows are found from
        guessed recurrences of bounded degree, so it is not proved that there are no more.

        EXAMPLES::

            sage: from sage_telescope import KernelSubmodule
            sage: F = '(-1)^k*binomial(n, k)*binomial(3*k, n)'
            sage: N = KernelSubmodule(F, 'k', 'n')
            sage: Z = N.zero_sum_submodule(0, 'n'); Z.nrows()
            1
            sage: N.coordinates(f'(-1)^k*binomial(n + 1, k)*binomial(3*k, n + 1) + 3*{F}') in Z.row_space()
            True
        """
        module, rows = self._module, list[Coordinates]()
        # A sum of basis elements with independent weights can obey a recurrence that shows more than theirs do.
        mixed = {b: module.sigma_n.variable**i for i, b in enumerate(self._identity)}
        for vector in (*self._identity.values(), *([mixed] if len(mixed) > 1 else [])):
            # A recurrence of the sum of an element maps that element to one whose sum is 0. Its shifts have the sum 0
            # too, and are added until the span is closed.
            new = self._recurrence(vector, lo, hi).apply(module, vector)
            while len(larger := echelon([*rows, new])) > len(rows):
                rows, new = larger, module.shift(new)
        # Summation commutes with the operators only without boundary terms, so each row is proved on its own.
        if any(self._recurrence(row, lo, hi).order > 0 for row in rows):
            raise self._unnatural(lo, hi)
        return self._matrix(rows)

    def _recurrence(self, vector: Coordinates, lo: Any, hi: Any) -> Operator:
        """Return the shortest proved recurrence for the sum of an element."""
        module, term = self._module, self._term
        polynomial = total(module.ring, (module.function(b).expand() * c for b, c in vector.items()))
        node = multiple(summand(term), module.term.frame, module.decomposition.shell**-1, [polynomial])
        k, n = term._variables
        subject = DefiniteSum(node, k, lo, hi, n, q=term._q)._subject
        if subject.sequence.derived.rhs:
            raise self._unnatural(lo, hi)
        operator = subject.sequence.relation.homogeneous().operator
        return Operator(module.sigma_n, (restricted(c, subject.workspace.frame, module.term.frame) for c in operator))

    def _unnatural(self, lo: Any, hi: Any) -> TelescopeError:
        return TelescopeError(
            f"boundary terms arise in the sum from {lo} to {hi}, so it is no function on the kernel submodule: "
            "choose bounds beyond which the basis vanishes"
        )

    def _state(self) -> dict[str, Any]:
        return {"term": self._term, "k": self._term._variables[0], "n": self._term._variables[1]}

    def _repr_(self) -> str:
        return f"Kernel submodule of dimension {self.dimension()} of {self._term}"

    def _latex_(self) -> str:
        return rf"\left\langle {', '.join(str(latex(b)) for b in self.basis())} \right\rangle"
