r"""
What a tree means: its shift quotients, and its values.

A :class:`~.reader.Reader` reads a tree as a formal product of a rational function, gamma functions and powers. It works
in a :class:`~.frames.Frame`, a field that grows until it has a generator for each constant and for `q^k`.

EXAMPLES::

    sage: from sage_telescope.syntax.from_sage import read
    sage: from sage_telescope.terms.parts import parts
    sage: from sage_telescope.terms.quotients import read_term, reading
    sage: from sage_telescope.terms.values import Values
    sage: term = read_term(read('log(2)^k*binomial(n, k)'), ['k', 'n'])
    sage: term.ring.names
    ('k', 'n', 'log_2')
    sage: print(term.frame.node(term.quotients[1]))
    -(n + 1)/(k - n - 1)

Quotients are silent about zeros and poles. :class:`~.values.Values` knows those, and from which index they set in::

    sage: tree = read('binomial(3, n)')
    sage: value = reading(['n'], [tree], None, lambda reader: Values(reader)(tree))
    sage: value.zero, value.start
    (True, 4)

A summand that is no single term is split into parts that are::

    sage: tree = read('(k + 2^k)*abs(k)')
    sage: len(reading(['k'], [tree], None, lambda reader: parts(reader, tree, False)))
    4

The reader hands each kind of factor to ``gammas``, ``powers`` or ``named_values``. A constant becomes a generator
unless ``gamma_identities`` relates it to others, and ``independence`` tells whether a negative result can be trusted.
"""
