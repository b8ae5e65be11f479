"""Saved unevaluated sums of format 1 name their class at this path. It must stay importable for them to open."""

from .interface.summation import UnevaluatedSum

__all__ = ["UnevaluatedSum"]
