"""
Exact arithmetic in several variables, on FLINT over the rationals and on Sage over a number field.

A ``Ring`` (:mod:`.rings`, :mod:`.number_fields`) numbers its variables. Variable 0 is the main one, `y`, and the others
make up the field of coefficients. A rational function has three forms, each for its own kind of work:

- ``RationalFunction`` (:mod:`.rational`), in lowest terms, for sums and for division in `y` (:mod:`.univariate`);
- ``Factored`` (:mod:`.factored`), for products, and for following factors along their orbits;
- ``Scaled`` (:mod:`.scaled`), a large polynomial times a small factored scale, where a gcd would be too dear.

On these rest kernels of matrices (:mod:`.linear_algebra`) and algebraic extensions (:mod:`.extensions`). Polynomials
leave as NumPy arrays (:mod:`.arrays`, :mod:`.mixed_radix`), as Sage's elements (:mod:`.conversion`) or for storage
(:mod:`.tables`).

EXAMPLES::

    sage: from sage_telescope.arithmetic.factored import Factored
    sage: from sage_telescope.arithmetic.rational import RationalFunction
    sage: from sage_telescope.arithmetic.rings import Ring
    sage: ring = Ring(['y', 'a'])
    sage: y, a = RationalFunction.variable(ring, 0), RationalFunction.variable(ring, 1)
    sage: f = 1/(y - a) - 1/(y + a); f
    (2*a)/(y^2 - a^2)
    sage: sorted((str(p), e) for p, e in Factored.of(f).factors.items())
    [('a', 1), ('y + a', -1), ('y - a', -1)]

Division in `y` is over the field of the other variables::

    sage: from sage_telescope.arithmetic.univariate import divide
    sage: divide(y*y, (a*y - 1).num)
    ((y*a + 1)/(a^2), (1)/(a^2))
"""
