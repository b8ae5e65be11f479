"""
Computing modulo primes: random points, images on grids and orbits, and lifting them to the integers.

Primes of 62 bits decide ranks. A ``Point`` (:mod:`.points`) maps a ring to such a field, where :mod:`.elimination`
works. A rank can only drop there, so independence is proved, and dependence is only likely. From such points
:mod:`.reconstruction` guesses a small answer.

Primes of 24 bits compute large answers, since with them NumPy's floating-point products are exact
(:mod:`.prime_fields`). Polynomials travel as :mod:`.polynomial_tables` to :mod:`.tasks`, each of which finds the image
modulo one prime (:mod:`.grid_images`, :mod:`.orbit_images`); :mod:`.shears` makes a grid smaller. Then :mod:`.lifting`
joins the images, by the steps of :mod:`.remaindering`. The caller must check what is lifted. All random choices come
from :mod:`.randomness`.

EXAMPLES:

A vector of integers is recovered from the images of any multiple. A candidate can come too early, so it is checked::

    sage: import numpy
    sage: from sage_telescope.modular.lifting import Lifter
    sage: from sage_telescope.modular.prime_fields import grids
    sage: multiple, lifter = [10^20/7, -3/7, 11/7], Lifter()
    sage: for prime, _ in grids([1r]):
    ....:     lifter.add(prime, numpy.array([int(x % prime) for x in multiple]))
    ....:     found = lifter.candidate()
    ....:     if found is not None and len({x/c for x, c in zip(found.values, multiple)}) == 1:
    ....:         break
    sage: list(found.values)
    [100000000000000000000, -3, 11]
"""
