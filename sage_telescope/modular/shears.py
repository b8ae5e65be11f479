"""
Changes of variables by monomials, which put a slanted support into a small box.

The exponents of a `q`-telescoper lie near a line, since it is built from factors such as `1 - a*q^(3n + j)`. Their
box may be 95% empty. With `a*q^(3n + j)` for a middling `j` as a variable, most of that emptiness is gone.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Array
from .grid_images import System
from .polynomial_tables import PolynomialTable

_SAMPLE = 2000


def thin_basis(system: System) -> Array:
    """Return a unimodular matrix, whose rows are linear forms that vary little on the exponents of the polynomials."""
    # A minor is a sum of products of one entry from each column, and in a product the covariances add up.
    tables = [*system.tables[:-1], *([system.weights.table] if system.weights else [])]
    covariance = np.sum([_covariance(table) for table in tables], axis=0)
    basis = np.identity(len(covariance), np.int64)
    # This is Gauss's reduction on each pair of forms. Each step lowers a variance, so the loop ends.
    while True:
        gram = basis @ covariance @ basis.T
        variances = np.diag(gram)
        steps = np.rint(gram / variances) * ~np.identity(len(gram), bool)
        gains = steps * (2 * gram - steps * variances) / variances[:, None]
        i, j = np.unravel_index(gains.argmax(), gains.shape)
        if gains[i, j] < 0.01:
            # The first image narrows the last axis, so that is to be the longest.
            return basis[np.argsort(variances)]
        basis[i] -= int(steps[i, j]) * basis[j]


def _covariance(table: PolynomialTable) -> Array:
    """Return the covariance of the exponents of the longest polynomial, each blurred to a unit cube."""
    exponents = table.exponents[:, table.owners == np.bincount(table.owners).argmax()]
    return np.cov(exponents[:, :: exponents.shape[1] // _SAMPLE + 1], bias=True) + np.identity(len(exponents)) / 12


def sheared(system: System, basis: Array) -> tuple[System, Array]:
    """
    Return the system with ``basis`` times its exponents, and for each polynomial the exponents of a monomial.

    The tables are divided by monomials, to keep their exponents natural. So the new polynomials are the old ones,
    in the new variables, over these monomials.
    """
    pairs = [table._replace(exponents=basis @ table.exponents).lowered() for table in system.tables]
    tables, lows = tuple(table for table, _ in pairs), np.array([low for _, low in pairs])
    # Polynomial i lacks column i. From the last table it has r multipliers, over the powers of the factors.
    offsets = lows[:-1].sum(axis=0) - lows[:-1] + lows[-1] * (system.order - sum(system.exponents))
    if system.weights is None:
        return system._replace(tables=tables), offsets
    table = system.weights.table
    weights, low = system.weights._replace(table=table._replace(exponents=basis @ table.exponents)).moved(offsets)
    return system._replace(tables=tables, weights=weights), np.tile(low, (weights.length(), 1))
