r"""
Writing sequences as formulas that a book would print.

A sequence comes as terms, each known by its shift quotient in one residue class. ``grouping`` finds Pochhammer
symbols with that quotient, ``binomials`` joins them, ``symbols`` fits their arguments, and ``hypergeometric_terms``
adds the powers. ``waves`` turns periodic factors into cosines, and ``display`` puts the terms together.
``conditions`` and ``jumps`` say for which parameters the formula holds.

EXAMPLES:

The term with the quotient `(4n + 2)/(n + 1)` that starts with 1::

    sage: from sage_telescope.formulas.display import sequence_node
    sage: from sage_telescope.sequences.reading import FramedSpace
    sage: from sage_telescope.syntax.parser import parse
    sage: from sage_telescope.terms.frames import Frame
    sage: from sage_telescope.terms.reader import Reader
    sage: space = FramedSpace(Reader(Frame.of(['k', 'n'], [])), False)
    sage: def rewritten(text):
    ....:     print(sequence_node(space, space.read(parse(text))))
    sage: rewritten('4^n*pochhammer(1/2, n)/factorial(n)')
    binomial(2*n, n)

The sequence 2, -1, -1, 2, -1, -1, ...::

    sage: rewritten('3*floor(n/3) - 3*floor((n - 1)/3) - 1')
    2*cos(2*pi*n/3)
"""
