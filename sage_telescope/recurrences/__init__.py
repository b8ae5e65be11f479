"""
Solvers for scalar linear recurrences, written once for the shift and the `q`-shift.

An *operator* is the list of the coefficients of `1, sigma, sigma^2, ...`: rational functions, not all zero.
"""
