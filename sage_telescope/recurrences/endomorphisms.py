"""The endomorphisms of a module over the recurrence operators, as rational solutions of a coupled system."""

from __future__ import annotations

import itertools
import random

from ..arithmetic.factored import Factored
from ..arithmetic.linear_algebra import null_vector
from ..arithmetic.rational import RationalFunction, primitive_part, total
from ..difference.automorphism import Automorphism
from ..ore.modules import MatrixModule
from ..ore.operator import minimal_operator
from ..ore.vectors import Coordinates, Label, Matrix, combination, echelon
from .rational_solutions import rational_solutions


def traceless_endomorphisms(sigma: Automorphism, shift: Matrix) -> list[Matrix]:
    """
    Return a basis of the matrices of trace 0 with `A*X = sigma(X)*A`, where `A` is the matrix ``shift``.

    This is the commutation rule of Chen, Kauers, Koutschan, Li, Wang and Wang, "Non-minimality of minimal
    telescopers explained by residues", Section 3.2. The identity always obeys it, and so is left out.

    A linear form in the entries of `X` whose shifts span all such forms turns the system into one scalar
    recurrence. Each of its rational solutions gives the values of these forms, and so one matrix.
    """
    labels, ring = list(shift), sigma.ring
    if len(labels) < 2:
        return []
    entries, dual = list(itertools.product(labels, repeat=2))[1:], _linear_forms(sigma, shift)
    # Most forms are cyclic once their degree is high enough. The basis that is returned depends on the form, so these
    # choices are the same in every run, whatever its seed.
    choices = random.Random(0)
    for degree in itertools.count():
        powers = [sigma.variable**i for i in range(degree + 1)]
        form = {entry: total(ring, (x * choices.randint(1, 9) for x in powers)) for entry in entries}
        if (operator := minimal_operator(dual, form)).order == len(entries):
            break
    solutions, forms = rational_solutions(operator), [form]
    while solutions and len(forms) < len(entries):
        forms.append(dual.shift(forms[-1]))
    return [_matrix(sigma, labels, forms, solution.function) for solution in solutions]


def _linear_forms(sigma: Automorphism, shift: Matrix) -> MatrixModule:
    """Return the module of the linear forms in `X`. The first diagonal entry is eliminated, since the trace is 0."""
    labels, one = list(shift), RationalFunction.one(sigma.ring)
    # The echelon form of (A | 1) is (1 | A^-1).
    joined = echelon({(0, j): c for j, c in shift[i].items()} | {(1, i): one} for i in labels)
    inverse = {i: {j: c for (side, j), c in row.items() if side} for i, row in zip(sorted(labels), joined, strict=True)}
    corner, trace = (labels[0], labels[0]), {(a, a): one for a in labels}
    images: Matrix = {}
    for i, j in itertools.product(labels, repeat=2):
        # This is entry (i, j) of sigma(X) = A*X*A^-1.
        image = {(a, b): c * inverse[b][j] for a, c in shift[i].items() for b in labels if j in inverse[b]}
        images[i, j] = combination([(one, image), (-image[corner], trace)]) if corner in image else image
    return MatrixModule(sigma, images)


def _matrix(sigma: Automorphism, labels: list[Label], forms: list[Coordinates], y: RationalFunction) -> Matrix:
    """Return a constant multiple of the matrix on which the forms take the values of ``y`` and its shifts."""
    ring, entries = sigma.ring, list(itertools.product(labels, repeat=2))[1:]
    zero = RationalFunction.zero(ring)
    rows = [[form.get(entry, zero) for entry in entries] + [-sigma(y, i)] for i, form in enumerate(forms)]
    *numerators, denominator = null_vector(ring, [primitive_part(row)[0] for row in rows])
    values = {x: RationalFunction.quotient(ring, p, denominator) for x, p in zip(entries, numerators, strict=True)}
    values[labels[0], labels[0]] = -total(ring, (values[i, i] for i in labels[1:]))
    # The constant is chosen to make the first entry free of constant factors.
    first = Factored.of(next(c for c in values.values() if c))
    scale = (first.part(lambda p, e: p.degrees[sigma.index]) / first).expand()
    return {i: {j: values[i, j] * scale for j in labels if values[i, j]} for i in labels}
