"""
Solvers for scalar linear recurrences, written once for the shift and the `q`-shift.

Each takes a nonzero :class:`~..ore.operator.Operator`, bounds what a solution can look like, and so leaves a
smaller problem to the one before it in this list. An empty answer is a proof that there is no solution.

- ``polynomial_solutions``: a bound for the degree, and linear algebra. ``rank_tests`` refutes most cases early
- ``rational_solutions``: a bound for the denominator
- ``hypergeometric_solutions``: finitely many types of a term, from the ``singularities``, the ``local_behaviour``
  at infinity, and the relation of ``fuchs`` between the two. ``growths`` narrows the types modulo a prime
- ``sections``: the recurrences of the residue classes of the index. The ``curvature`` rules most of them out
- ``endomorphisms``: a coupled system, made scalar
- ``unrolling``: values

EXAMPLES:

The recurrence `(n + 2) y(n+2) - (2n + 3) y(n+1) + (n + 1) y(n) = 0` of the harmonic numbers has only the constants
as solutions in closed form. The first variable of the ring is kept spare for algebraic numbers::

    sage: from sage_telescope.arithmetic.rational import RationalFunction
    sage: from sage_telescope.arithmetic.rings import Ring
    sage: from sage_telescope.difference.automorphism import Shift
    sage: from sage_telescope.ore.operator import Operator
    sage: from sage_telescope.recurrences.hypergeometric_solutions import hypergeometric_solutions
    sage: from sage_telescope.recurrences.rational_solutions import rational_solutions
    sage: sigma = Shift(Ring(['alpha', 'n']), 1)
    sage: n, one = sigma.variable, RationalFunction.one(sigma.ring)
    sage: harmonic = Operator(sigma, [n + 1, -n*2 - 3, n + 2])
    sage: [(family.quotient(), family.polynomials) for family in hypergeometric_solutions(harmonic)]
    [((1, 1), [1])]

The rational solutions of `y(n+1) - y(n) = c/(n(n + 1))`, each with its `c`::

    sage: [tuple(found) for found in rational_solutions(Operator(sigma, [-one, one]), [one/(n*(n + 1))])]
    [(1, (0,)), ((-1)/(n), (1,))]
"""
