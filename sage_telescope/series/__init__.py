r"""
Series that do not terminate. Every analytic fact is read off a shift quotient.

The folders build on one another in this order.

- :mod:`.growth` splits a series into tails of known growth, and says where it converges
- :mod:`.numerics` gives a ball that holds its value, and holds every formula against that ball
- :mod:`.book` writes a value as a book has it; :mod:`.comparison` proves two values equal
- :mod:`.tables` finds the value of one term: it is reduced modulo differences to instances of known theorems
- :mod:`.operators` finds recurrences and differential equations, as dependencies among the same remainders
- :mod:`.proving` decides claims, by values or by an equation, and takes limits of finite identities

Between the last two stand the modules that choose a method: :mod:`.evaluation` for one series, and
:mod:`.whole_expressions` for all series of a formula.

EXAMPLES:

The generating function of the Catalan numbers converges on a closed disc::

    sage: from sage_telescope.series.growth.convergence import convergence
    sage: from sage_telescope.syntax.from_sage import read
    sage: series = read('sum(binomial(2*k, k)*x^k/(k + 1), k, 0, oo)')
    sage: print(*convergence(series))
    abs(x) <= 1/4

Its term is a rational multiple of that of the binomial series, so the reduction gives its value::

    sage: from sage_telescope.series.evaluation import evaluate
    sage: found = evaluate(series)
    sage: print(found.value, *found.theorems, sep=', by ')
    -(sqrt(1 - 4*x) - 1)/(2*x), by the binomial series

On the edge of the disc the terms fall only like `k^{-3/2}`, and still a ball agrees::

    sage: from sage_telescope.series.numerics.enclosures import enclosure
    sage: enclosure(series, {'x': read('1/4')}).contains(int(2))
    True
"""
