"""Definite sums: ranges and boundary terms, recurrences, closed forms, proofs."""
