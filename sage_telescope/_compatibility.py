"""The names that differ between the supported versions of Sage."""

try:
    from sage.rings.polynomial.polynomial_ring import PolynomialRing_generic
except ImportError:  # before Sage 10.6
    from sage.rings.polynomial.polynomial_ring import PolynomialRing_general as PolynomialRing_generic

__all__ = ["PolynomialRing_generic"]
