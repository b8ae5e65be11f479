r"""
Series that do not terminate. Every analytic fact is read off a shift quotient.

- :mod:`.tails` splits a series into parts of known growth
- :mod:`.convergence` says where it converges, by the inequalities of :mod:`.inequalities`
- :mod:`.enclosures` gives a ball that holds its value, and :mod:`.guard` holds every formula against that ball

EXAMPLES::

    sage: from sage_telescope.series.convergence import convergence
    sage: from sage_telescope.syntax.from_sage import read
    sage: print(*convergence(read('sum(binomial(2*k, k)*x^k/(k + 1), k, 0, oo)')))
    abs(x) <= 1/4
"""
