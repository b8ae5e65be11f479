"""Choose how a sum is taken apart, so that every summand that is left is (`q`-)hypergeometric."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import NotHypergeometricError
from ..syntax.nodes import Node
from ..terms.frames import Frame
from ..terms.quotients import reading
from ..terms.reader import Reader
from .direct import Statement
from .residue_classes import Interlacing, Plan, Split, moduli, sections, splits
from .survey import survey_quotients


def plan(statement: Statement, variables: Sequence[str]) -> Plan:
    """Return the plan with the fewest residue classes, those of `k` before those of `n`; or refuse the summand."""
    if (obstacle := _obstacle([statement], variables)) is None:
        return statement
    if split := _split(statement, variables):
        return split
    for modulus in moduli(statement, variables[1]):
        classes: list[Statement | Split] = []
        for section in sections(statement, variables, modulus):
            found = section if _obstacle([section], variables) is None else _split(section, variables)
            if found is None:
                break
            classes.append(found)
        else:
            return Interlacing(statement, tuple(classes))
    raise obstacle


def _split(statement: Statement, variables: Sequence[str]) -> Split | None:
    return next((x for x in splits(statement, variables) if _obstacle(x.classes, variables) is None), None)


def _obstacle(statements: Sequence[Statement], variables: Sequence[str]) -> NotHypergeometricError | None:
    """Return the reason why some summands are not hypergeometric, if there is one. Any other refusal is raised."""
    try:
        frame_of_quotients(statements, variables)
    except NotHypergeometricError as obstacle:
        return obstacle
    return None


def frame_of_quotients(statements: Sequence[Statement], variables: Sequence[str], q: Node | None = None) -> Frame:
    """Return the frame of the shift quotients of all parts. Without ``q``, it gets a base only if one needs it."""

    def read(reader: Reader) -> Frame:
        for statement in statements:
            survey_quotients(reader, statement)
        return reader.frame

    return reading(variables, [node for x in statements for node in (x.term, x.lo, x.hi)], q, read)
