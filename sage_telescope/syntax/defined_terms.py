"""
A term of a user's own sequence in the symbolic ring.

As for a held sum, the first argument is an integer that spells the definition, so no table is needed to read it.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..errors import TelescopeError
from .defined import Defined
from .from_sage import read
from .nodes import Call, Node, as_node
from .plain_trees import plain_record, restored_record
from .printing import latex_name
from .sage_functions import visible_integer


@lru_cache(maxsize=256)
def _decoded(code: int) -> Defined:
    return restored_record(json.loads(code.to_bytes((code.bit_length() + 7) // 8, "big")))


def _record(code: Any) -> Defined:
    if not SR(code).is_exact():
        raise TelescopeError("a term of a sequence has a numerical value at an integer index only")
    return _decoded(int(SR(code).pyobject()))


class DefinedTerm(BuiltinFunction):
    """A term that is held until its index is an integer. ``value`` is installed by the layer that can compute it."""

    value: Callable[[Call], Any]

    def __init__(self) -> None:
        super().__init__("sequence_term_", nargs=0, evalf_params_first=False)

    def of(self, record: Defined, arguments: Sequence[Any]) -> Any:
        text = json.dumps(plain_record(record), separators=(",", ":"))
        return self(SR(ZZ(int.from_bytes(text.encode(), "big"))), *arguments)

    def _eval_(self, code: Any, m: Any, *parameters: Any) -> Any:
        if (index := visible_integer(m)) is None:
            return None
        record = _record(code)
        try:
            trees = [read(x) for x in parameters]
        except TelescopeError:  # floats and foreign functions go into the value for generic parameters
            symbols = [SR.symbol(name) for name in record.parameters]
            return self.value(record.at([as_node(index)])).subs(dict(zip(symbols, parameters, strict=True)))
        return self.value(record.at([as_node(index), *trees]))

    def _tree_(self, operands: Sequence[Any], read: Callable[[Any], Node]) -> Node:
        return _record(operands[0]).at([read(x) for x in operands[1:]])

    def _print_(self, code: Any, *arguments: Any) -> str:
        return f"{_record(code)}({', '.join(map(repr, arguments))})"

    def _print_latex_(self, code: Any, *arguments: Any) -> str:
        return rf"{latex_name(str(_record(code)))}\left({', '.join(str(latex(x)) for x in arguments)}\right)"


defined_term = DefinedTerm()
