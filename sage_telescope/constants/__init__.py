r"""
Decisions about constants. Each is certified by ball arithmetic or by an exact check, or else is not made.

- :mod:`.balls` encloses the value of a tree, and so proves that it is not zero
- :mod:`.signs` finds the sign of a number, or of a tree in symbols that Sage has assumptions on
- :mod:`.logarithms` finds the multiplicative relation among algebraic numbers, or proves that there is none
- :mod:`.transcendence` knows which numbers are proved to be algebraically independent

EXAMPLES::

    sage: from sage_telescope.constants.balls import is_nonzero
    sage: from sage_telescope.constants.logarithms import relation
    sage: from sage_telescope.constants.signs import sign
    sage: from sage_telescope.syntax.from_sage import read
    sage: sign(read('gamma(-1/3)')), sign(read('exp(pi*sqrt(163)) - 640320^3 - 744')), sign(read('1 - x'))
    (-1, -1, None)

A ball can show that a number is not zero, but never that it is::

    sage: is_nonzero(read('pi - 355/113')), is_nonzero(read('gamma(1/4)*gamma(3/4) - sqrt(2)*pi'))
    (True, False)

The principal logarithms satisfy `4 \log(1 + i) - 2 \log(2) - \log(-1) = 0`::

    sage: relation([QQbar(1 + I), QQbar(2), QQbar(-1)]), relation([QQbar(2 + I), QQbar(5), QQbar(-1)])
    ([4, -2, -1], None)
"""
