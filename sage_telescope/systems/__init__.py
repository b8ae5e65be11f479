r"""
Expressions in several integers as first-order systems: multiple sums, harmonic numbers and other sequences.

Deep inside a cone, an expression is a vector of rational functions on finitely many *atoms*, and each shift of an atom
is such a vector again. :mod:`.prepared_trees` reads a tree that way, :mod:`.summing` turns the system of a summand into
that of its sum by :mod:`.reducer`, and :mod:`.cones` records the inequalities on which all of it holds. :mod:`.cells`
covers the rest of the domain by putting hyperplanes into the tree itself, and :mod:`.zero_test` decides each cell.

EXAMPLES::

    sage: from sage_telescope.syntax.from_sage import read
    sage: from sage_telescope.systems.claims import Identity
    sage: from sage_telescope.systems.setting import Setting
    sage: inversion = read('sum((-1)^(k - m)*binomial(n, k)*binomial(k, m), k, m, n)')
    sage: Identity(Setting([inversion, read('kronecker_delta(n, m)')], ['n', 'm']), []).counterexample is None
    True
    sage: setting = Setting([inversion, read('0')], ['n', 'm'])
    sage: setting.named(Identity(setting, [setting.variable('m') - int(7)]).counterexample)
    {'m': 7, 'n': 7}
"""
