"""What the modules that read one kind of factor need of the reader, which imports them."""

from __future__ import annotations

from fractions import Fraction
from typing import Protocol

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..arithmetic.rings import Ring
from ..syntax.nodes import Node
from .frames import Frame
from .products import Gamma, Product


class Reading(Protocol):
    """The way back to :class:`.reader.Reader`, for the arguments, bases and exponents inside a factor."""

    frame: Frame
    ring: Ring
    one: Factored
    origins: dict[Gamma | Node, Node]
    """For each gamma function and each base, the part of the input that a refusal should name."""
    related: dict[Gamma, Factored]
    """The gamma functions of parameters that have been written by the generators."""

    def generator(self, base: Node, monomial: Node = ..., coefficient: Fraction = ...) -> Factored: ...

    def rational(self, node: Node) -> RationalFunction: ...

    def factored(self, node: Node) -> Factored: ...

    def product(self, node: Node) -> Product: ...
