"""Proofs that two closed values are equal on a region, with their branches."""
