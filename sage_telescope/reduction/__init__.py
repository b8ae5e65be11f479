"""
Normal, special and polynomial reduction, once for the shift and the `q`-shift.

This is Section 3 of Chen, Du, Gao, Huang and Li, *A unified reduction for hypergeometric and q-hypergeometric creative
telescoping*. Numbers of sections and theorems in this folder refer to it.

:mod:`.decomposition` splits a term into a kernel and a shell. :mod:`.reducer` moves the poles of the shell to one place
in each orbit (Section 3.1). :mod:`.polynomial` removes a pole at 0 (3.2), and reduces what is left to a space of finite
dimension (3.3). The remainder is 0 just if the term is summable. :mod:`.residual` gives the same steps in the paper's
own normalisation, and :mod:`.residues` reads off discrete residues.

EXAMPLES:

A term is given by its quotient. That of `y!` is `y + 1`, and a remainder is left, so it is not summable::

    sage: from sage_telescope.arithmetic.factored import Factored
    sage: from sage_telescope.arithmetic.rational import total
    sage: from sage_telescope.arithmetic.rings import Ring
    sage: from sage_telescope.difference.automorphism import Shift
    sage: from sage_telescope.reduction.decomposition import Decomposition
    sage: sigma = Shift(Ring(['y']), 0); y = sigma.variable
    sage: Decomposition(sigma, Factored.of(y + 1)).remainder.polynomial
    1

Nothing is left of `T = y*y!`, and the preimage shows it to be the difference of `T/y = y!`::

    sage: parts = Decomposition(sigma, Factored.of((y + 1)*(y + 1)/y))
    sage: bool(parts.remainder)
    False
    sage: total(sigma.ring, parts.remainder.preimage.summands()) * parts.weight.expand()
    (1)/(y)
"""
