"""The parts of an answer as statements of Maple or Mathematica. What is no formula becomes a comment."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..syntax import export
from ..syntax.nodes import Node


class System(NamedTuple):
    formula: Callable[[Node], str]
    assignment: str
    remark: str
    constants: dict[bool | None, str]

    def statement(self, name: str, value: Node | bool | None, remark: str = "") -> str:
        text = self.formula(value) if isinstance(value, Node) else self.constants[value]
        return f"{name} {self.assignment} {text}; {self.comment(remark) if remark else ''}".rstrip()

    def comment(self, line: str) -> str:
        return self.remark.format(line).rstrip()


SYSTEMS = {
    "maple": System(export.maple, ":=", "# {}", {True: "true", False: "false", None: "FAIL"}),
    "mathematica": System(export.mathematica, "=", "(* {} *)", {True: "True", False: "False", None: "None"}),
}
