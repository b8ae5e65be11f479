r"""
The maps that operators act by, and what they do to the factors of a rational function.

The shift `y -> y + 1` and the `q`-shift `y -> qy` share the interface :class:`~.automorphism.Automorphism`, so an
algorithm that needs only orbits and degrees is written once. Where the two cases do differ, as in reading and
writing formulas, the code asks ``sigma.is_q_shift``.

- ``actions``: the pair `(sigma, delta)` of an operator algebra; derivations
- ``automorphism``: the two shifts, and the orbits of irreducible polynomials
- ``normal_forms``: kernels and shells; ``representations``: sequences given by them
- ``integer_linear``: the polynomials that two shifts move along one line

Numbered statements refer to two papers. *Unified reduction* is Chen, Du, Gao, Huang and Li, "A unified reduction
for hypergeometric and q-hypergeometric creative telescoping". *Normal forms* is Abramov and Petkovšek, "Rational
normal forms and minimal decompositions of hypergeometric terms".

EXAMPLES:

The term `k \cdot k!` has the quotient `(k + 1)^2/k`. Its zero and its pole lie in one orbit, so they can be
cancelled. That leaves the kernel of `k!` and the shell `k`::

    sage: from sage_telescope.arithmetic.factored import Factored
    sage: from sage_telescope.arithmetic.rational import RationalFunction
    sage: from sage_telescope.arithmetic.rings import Ring
    sage: from sage_telescope.difference.automorphism import QShift, Shift
    sage: from sage_telescope.difference.normal_forms import rational_normal_form
    sage: ring = Ring(['y', 'q'])
    sage: y, q = RationalFunction.variable(ring, 0), RationalFunction.variable(ring, 1)
    sage: [f.expand() for f in rational_normal_form(Shift(ring, 0), Factored.of((y + 1)*(y + 1)/y))]
    [y + 1, y]

The same code serves the `q`-shift::

    sage: [f.expand() for f in rational_normal_form(QShift(ring, 0, q), Factored.of((q*q*y - 1)/(y - 1)))]
    [1, y^2*q - y*q - y + 1]
"""
