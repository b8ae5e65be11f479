r"""
Single sums of terms in one integer, and polynomials in them: from a tree to a sequence with a proved recurrence.

Here the `(n, k)` plane is cut by lines, along which the boundary terms are closed sequences. All else goes to
:mod:`..systems`; ``routing`` decides.

- ``workspace`` makes a plan for each sum (``planning``, ``residue_classes``), lets the ``survey`` grow the frame, and
  seals it
- ``direct`` gives values, by summation between the ``bounds`` in ``runs``; ``numeric_bounds`` serves two integers
- ``harmonic_sums`` adds up long numeric sums with harmonic numbers
- ``large_constants`` puts symbols for these, and ``general_forms`` finds closed forms with them
- ``steps`` telescopes; ``boundary`` adds up what the relation leaves between the ``lines``; ``ledgers`` keeps the items
- ``reshaping`` narrows a sum to its support, or symmetrises it, where that shortens the recurrence
- ``weights`` gives the relation's `G` at the ends of runs, by ``restrictions`` to lines and without the certificate
- ``expressions`` combines sums. ``claims`` compares two expressions, and ``closed_forms`` solves one
- ``specialisation`` shows with numbers for the parameters that a `q`-sum has no closed form
- ``strategy`` is the way of ``summation`` through these

EXAMPLES:

The range below cuts the summand off, so the recurrence has a right-hand side::

    sage: from sage_telescope.sums.workspace import Workspace
    sage: from sage_telescope.syntax.from_sage import read
    sage: half = Workspace([read('sum(binomial(2*n, k), k, 0, n)')], 'n').expressions[0].sequence
    sage: [half.value(int(n)) for n in range(5)]
    [1, 3, 11, 42, 163]
    sage: relation = half.derived
    sage: relation.operator, relation.start
    (Operator([-4, 1]), 0)
    sage: bool(relation.rhs)
    True
"""
