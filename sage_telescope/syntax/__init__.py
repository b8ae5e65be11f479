r"""
The syntax tree of what a user writes: from text, Sage or SymPy, and back. Nothing here knows what a tree means.

EXAMPLES::

    sage: from sage_telescope.syntax.export import maple, mathematica
    sage: from sage_telescope.syntax.from_sage import read
    sage: tree = read('Sum[Binomial[n, k] (a)_k/k!, {k, 0, n}]')
    sage: print(tree)
    sum(binomial(n, k)*pochhammer(a, k)/factorial(k), k, 0, n)
    sage: sorted(tree.names())
    ['a', 'n']
    sage: print(maple(tree.substitute({'a': read('k')})))
    Sum(binomial(n, k_)*pochhammer(k, k_)/factorial(k_), k_ = 0 .. n)
    sage: print(mathematica(read('hypergeom([-N], [], x)')))
    Sum[Pochhammer[-N0, k]*x^k/Factorial[k], {k, 0, Infinity}]

The tree is in ``nodes``. Text goes through ``tokens`` and ``parser``, and other systems' objects through ``from_sage``;
both look names up in ``spellings``, ``series`` and ``named_constants``.
The ways out are ``printing``, ``export`` and ``to_sage``.
"""

from . import printing  # noqa: F401  (it gives the nodes their str)
