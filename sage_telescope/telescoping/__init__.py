"""
Creative telescoping: the module of the remainders of a term, annihilators in it, and certificates.

Modulo differences in `k`, each rational multiple of a term has one remainder, which is zero just for the summable
ones. The shift in `n` acts on the remainders, so a telescoper is an annihilator of the remainder of the term.

- ``module``: that module, which is all that ``ore`` needs to find the minimal telescoper
- ``certificate``: the telescoper with its certificate, and the exact check of the pair
- ``order_bounds``, ``prescopers``, ``symmetries``: the order and the factors of a telescoper, without computing it
- ``integration``: the analogue for a rational integrand

Numbered statements refer to three papers. *Unified reduction* is Chen, Du, Gao, Huang and Li, "A unified reduction
for hypergeometric and q-hypergeometric creative telescoping". *Order bounds* is Huang, "New bounds for
hypergeometric creative telescoping". *Submodules* is Chen, Kauers, Koutschan, Li, Wang and Wang, "Non-minimality of
minimal telescopers explained by residues".

EXAMPLES:

The remainders of all shifts of `binomial(n, k)^3` lie in a space of dimension 3. Those of the term itself span
only a plane, so the telescoper has order 2::

    sage: from sage_telescope.interface.hypergeometric_terms import quotients
    sage: from sage_telescope.ore.operator import minimal_operator
    sage: from sage_telescope.telescoping.certificate import Telescoping
    sage: from sage_telescope.telescoping.module import RemainderModule
    sage: term = quotients('binomial(n, k)^3', 'k', 'n')
    sage: module = RemainderModule(term)
    sage: len(module.closure(module.vector))
    3
    sage: minimal_operator(module, module.vector)
    Operator([-8*n^2 - 16*n - 8, -7*n^2 - 21*n - 16, n^2 + 4*n + 4])
    sage: Telescoping(term).verify()
    True
"""
