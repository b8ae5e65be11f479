"""Certified balls for series, and the check of a formula against them."""
