"""Polynomials, rational functions and linear algebra: on FLINT over `QQ`, on Sage over number fields."""
