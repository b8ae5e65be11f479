"""
The systems of a tree deep inside the chambers that its walls cut out. Nothing is said of the walls themselves.

Where the formula depends on residues, the classes make up one system in which every variable still steps by 1.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ..arithmetic.rational import RationalFunction
from ..errors import UndecidedError
from ..progress import report
from ..size_limits import limits
from .affine import Affine, Place, Slopes
from .atoms import Atom, Pole, Vector
from .cones import Classes, Cone, Wall
from .polyhedra import Polyhedron
from .prepared_trees import Tree
from .setting import Setting


class Sliced(NamedTuple):
    """The function that is ``atom(x // moduli)`` where `x` has these ``residues``, and 0 elsewhere."""

    atom: Atom
    residues: Slopes


Combination: TypeAlias = dict[Sliced, RationalFunction]


class Chamber(NamedTuple):
    """Far from the ``walls``, where all are positive, a tree is ``vector``. ``shifts`` has a matrix for each step."""

    walls: tuple[Affine, ...]
    cone: Cone
    moduli: Slopes
    vector: Combination
    shifts: list[dict[Sliced, Combination]]


def chambers(setting: Setting, tree: Tree, steps: Sequence[int], walls: Iterable[Affine] = ()) -> list[Chamber]:
    """
    Return the chambers in which a tree is defined, with its shifts in the variables ``steps``.

    They lie inside the given ``walls``. The side of a wall on which the first of the ``steps`` is less comes first.
    """
    found: list[Chamber] = []
    pending = [(tuple(walls), (1,) * setting.size)]
    while pending:
        forms, moduli = pending.pop()
        try:
            found.append(_chamber(setting, tree, steps, forms, moduli))
        except Wall as wall:
            common = math.lcm(*moduli)
            form = Affine(tuple(s * common // m for s, m in zip(wall.form.slopes, moduli, strict=True))).tightened()
            form = -form if form.slopes[steps[0]] > 0 else form
            pending += ((*forms, -form), moduli), ((*forms, form), moduli)
        except Classes as classes:
            if setting.scalars.is_q_case:
                raise UndecidedError("the q-expression depends on residue classes: split it into them") from None
            moduli = tuple(m * classes.modulus if i in classes.variables else m for i, m in enumerate(moduli))
            limits._check("parts", math.prod(moduli), "the split into residue classes")
            pending.append((forms, moduli))
        except Pole:
            continue
        limits._check("cells", len(found) + len(pending), "the split of the domain")
        report("cells", len(found))
    return found


def _classes(setting: Setting, moduli: Slopes) -> Iterator[tuple[Slopes, Place]]:
    for residues in itertools.product(*map(range, moduli)):
        triples = zip(setting.scalars.identity, moduli, residues, strict=True)
        yield residues, tuple(x * modulus + residue for x, modulus, residue in triples)


def _chamber(setting: Setting, tree: Tree, steps: Sequence[int], walls: tuple[Affine, ...], moduli: Slopes) -> Chamber:
    scalars, places = setting.scalars, dict(_classes(setting, moduli))
    scaled = [form.compose(places[(0,) * setting.size]) for form in walls]
    cone = setting.cone(Polyhedron(setting.size, setting.active, scaled).rays)
    with cone.recording():
        vectors = {residues: tree.at(place, cone) for residues, place in places.items()}
        system = setting.algebra.system((atom for vector in vectors.values() for atom in vector), steps, cone)

    def sliced(vector: Vector, residues: Slopes) -> Combination:
        for sigma, modulus, residue in zip(scalars.sigmas, moduli, residues, strict=True):
            if modulus > 1:
                vector = {a: c.substitute(sigma.index, (sigma.variable - residue) / modulus) for a, c in vector.items()}
        return {Sliced(atom, residues): c for atom, c in vector.items()}

    def shifted(label: Sliced, direction: int) -> Combination:
        # One step on, the function lives in the class before. The quotient moves only where the residue wraps round.
        (atom, residues), i = label, steps[direction]
        before = (*residues[:i], (residues[i] - 1) % moduli[i], *residues[i + 1 :])
        return sliced({atom: scalars.one} if residues[i] else system[atom][direction], before)

    whole = {label: c for residues, vector in vectors.items() for label, c in sliced(vector, residues).items()}
    shifts: list[dict[Sliced, Combination]] = [{} for _ in steps]
    pending = list(whole)
    for label in pending:  # the list grows while it is read
        if label not in shifts[0]:
            for direction, matrix in enumerate(shifts):
                matrix[label] = shifted(label, direction)
                pending += matrix[label]
    return Chamber(walls, cone, moduli, whole, shifts)
