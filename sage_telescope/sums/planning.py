"""Choose how a sum is taken apart, so that every summand that is left is (`q`-)hypergeometric."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ..errors import NotHypergeometricError
from ..syntax.nodes import Node
from ..terms.frames import Frame
from ..terms.quotients import reading
from ..terms.reader import Reader
from .direct import Statement
from .residue_classes import Interlacing, Plan, Split, leaves, moduli, sections, splits
from .survey import survey_quotients


def planned(statements: Sequence[Statement], variables: Sequence[str]) -> tuple[dict[Statement, Plan], Frame]:
    """Return a plan for each sum, and the frame of the quotients of all their leaves."""
    if len(statements) == 1:  # mostly it is its own plan, and one reading shows that and gives the frame
        with suppress(NotHypergeometricError):
            return {statements[0]: statements[0]}, frame_of_quotients(statements, variables)
    plans = {statement: plan(statement, variables) for statement in statements}
    return plans, frame_of_quotients([leaf for x in plans.values() for leaf in leaves(x)], variables)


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
