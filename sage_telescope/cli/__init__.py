"""The command ``sage-telescope``."""

from .command import main

__all__ = ["main"]
