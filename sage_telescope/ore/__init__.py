r"""
Ore operators, and the annihilator of a vector in a module of finite dimension.

An :class:`~.operator.Operator` carries its action: a shift, a `q`-shift, a derivation, or the trivial one. A
:class:`~.modules.Module` says what the generator does to each basis element. Telescopers, least common left
multiples, symmetric products and minimal polynomials are then one computation in different modules: the first
linear relation among the shifts of a vector.

- ``vectors``, ``modules``: sparse vectors; the protocol of a module, direct sums and tensor products
- ``operator``: the arithmetic of operators, and ``minimal_operator``
- ``shifts``, ``dependence``: the shifts of a vector, and the linear system among them; ``blocks`` makes it smaller
  if the module has a submodule, and ``sizes`` refuses one whose solution would not fit
- ``annihilator``: the choice among three routes to the relation. The exact one takes minors of the system;
  ``grid_route`` interpolates these minors by a ``plan``; ``orbit_route`` works from the matrix alone. The last two
  work modulo primes, and share the loop in ``confirmation``
- ``splitting``: direct summands, from endomorphisms

EXAMPLES:

The recurrences of `n!` and of the Fibonacci numbers, and that of their product::

    sage: from sage_telescope.arithmetic.rational import RationalFunction
    sage: from sage_telescope.arithmetic.rings import Ring
    sage: from sage_telescope.difference.automorphism import Shift
    sage: from sage_telescope.ore.operator import Operator, minimal_operator
    sage: ring = Ring(['n'])
    sage: sigma, n, one = Shift(ring, 0), RationalFunction.variable(ring), RationalFunction.one(ring)
    sage: factorials, fibonacci = Operator(sigma, [-n - 1, one]), Operator(sigma, [-one, -one, one])
    sage: factorials.symmetric_product(fibonacci)
    Operator([-n^2 - 3*n - 2, -n - 2, 1])

That of their sum is a left multiple of both::

    sage: both = factorials.lclm(fibonacci)
    sage: both.order, both.cofactor(fibonacci) * fibonacci == both
    (3, True)

In the module where `D` takes the sine to the cosine, `n \sin n` has an equation of order 2::

    sage: from sage_telescope.difference.actions import Derivation
    sage: from sage_telescope.ore.modules import MatrixModule
    sage: waves = MatrixModule(Derivation(ring, 0), {'sin': {'cos': one}, 'cos': {'sin': -one}})
    sage: minimal_operator(waves, {'sin': n})
    Operator([n^2 + 2, -2*n, n^2])
"""
