r"""
Sequences in one integer: in closed form, or known by a recurrence and a source of values.

Nothing here knows where a recurrence comes from. A single sum, a system and a user's own equation each make a
:class:`~.recurrent.RecurrentSequence`, and all questions about it are then answered in one way.

- ``closed``: sums of (`q`-)hypergeometric terms by residue class, in a form that decides equality. ``reading`` gets
  them from trees, and ``annihilation`` their recurrences
- ``relations``: an operator, a closed right-hand side, and the index from which they hold. ``closure`` multiplies and
  interlaces them; ``shortening`` guesses a shorter one and proves it
- ``solving``: the closed form that has the values of the sequence. ``bases`` and ``initial_values`` serve a user's
  own equation
- ``comparison``: the proof that two sequences agree, or the least index at which they do not

EXAMPLES:

The numbers `2^n + 3^n`, known by their values and by a recurrence that is claimed only from 10 on. The values show
that it holds from 0::

    sage: from sage_telescope.arithmetic.rational import RationalFunction
    sage: from sage_telescope.arithmetic.rings import Ring
    sage: from sage_telescope.difference.automorphism import Shift
    sage: from sage_telescope.ore.operator import Operator
    sage: from sage_telescope.sequences.closed import SequenceSpace
    sage: from sage_telescope.sequences.recurrent import RecurrentSequence
    sage: from sage_telescope.sequences.relations import Relation
    sage: ring = Ring(['root', 'n'])  # the solver adjoins roots through the first generator
    sage: sigma, one = Shift(ring, 1), RationalFunction.one(ring)
    sage: space = SequenceSpace('n', [sigma], sigma)
    sage: relation = Relation(Operator(sigma, [one*int(c) for c in (6, -5, 1)]), space.zero, int(10))
    sage: def sequence(values):
    ....:     return RecurrentSequence(space, lambda: relation, lambda n: [(space.one, one*int(values(n)))], 'S')
    sage: powers = sequence(lambda n: 2^n + 3^n)
    sage: powers.derived.start
    0

It is the sum of two terms. Another solution, which differs at one early index, is told from it::

    sage: from sage_telescope.sequences.comparison import Comparison
    sage: from sage_telescope.sequences.solving import solve
    sage: len(solve(powers).terms)
    2
    sage: spoilt = sequence(lambda n: 2^n + 3^n + (n == 7))
    sage: Comparison(powers, spoilt, lambda n: False, lambda difference: None).since(0).counterexample
    7
"""
