"""Which loops on a slice of the gain box are stable, and which passive."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.modes import ModeClass
from passivctl.model.survey import GainMap
from passivctl.survey.lattice import Slice
from passivctl.survey.sweep import SliceSweep
from passivctl.systems.system import System

Flags = NDArray[np.bool_]

# Budgets are in estimated seconds, never measured ones, so every run gives the same picture.
_SWEEP_SECONDS = 1.5
_TEST_SECONDS = 1.0
_MOST_OVERRUN = 20
_SIDES = {1: (401, 201, 101, 41), 2: (101, 81, 61, 41, 31, 21, 13)}
_GROUPS_TESTED = 4


def gain_map(
    plane: Slice, system: System, sweeps: Sequence[SliceSweep], passivable: bool
) -> GainMap | None:
    """The map on the finest lattice that is affordable; None if none is.

    `sweeps` has one for each loop, or is empty. Nothing is passive unless `passivable`.
    """
    test_cost, swept = system.stability_cost * len(system.plants), len(plane.box)
    side = _side(sum(sweep.cost for sweep in sweeps) or test_cost, swept)
    if side is None:
        return None
    nodes, shape = plane.nodes(side), (side,) * swept
    stable, tests = np.ones(len(nodes), bool), int(_TEST_SECONDS / test_cost)
    # Samples cannot show that a loop is not stable, so none is marked so.
    for k in () if system.problem.is_measured else system.plants:
        test = partial(_is_stable, system, k, plane, side)
        if sweeps and tests < len(nodes):
            stable &= _stable_by_groups(sweeps[k].root_counts(nodes), nodes, test, tests)
        else:
            stable[stable] = [test(number) for number in np.flatnonzero(stable).tolist()]
    each = [sweep.levels(nodes) for sweep in sweeps]
    levels = {
        kind: np.stack([found[kind] for found in each]).min(axis=0) for kind in IndexKind if each
    }
    slack = plane.slack(side)
    passive = (
        stable & (levels[IndexKind.OFP] >= 0 if levels else False) & (passivable | (slack < 0))
    )
    return GainMap(
        tuple(plane.names[:swept]),
        plane.ticks(side),
        plane.held_gains,
        stable.reshape(shape),
        passive.reshape(shape),
        {kind: level.reshape(shape) for kind, level in levels.items()},
        slack.reshape(shape),
    )


def _side(node_cost: float, swept: int) -> int | None:
    sides = _SIDES[swept]
    if sides[-1] ** swept * node_cost > _MOST_OVERRUN * _SWEEP_SECONDS:
        return None
    return next((side for side in sides if side**swept * node_cost <= _SWEEP_SECONDS), sides[-1])


def _is_stable(system: System, plant: int, plane: Slice, side: int, number: int) -> bool:
    return system.mode_class(plant, plane.gains(side, number)) is ModeClass.STABLE


def _stable_by_groups(
    counts: Reals, nodes: Reals, test: Callable[[int], bool], tests: int
) -> Flags:
    """Test one loop for all that share its root counts, and up to `tests` that have none.

    Only the groups with the fewest unstable poles can be stable. What is left untested is not.
    """
    stable, unsure = np.zeros(len(nodes), bool), np.isnan(counts).any(axis=1)
    for group in np.unique(counts[~unsure], axis=0)[:_GROUPS_TESTED]:
        members = np.flatnonzero((counts == group).all(axis=1))
        offsets = nodes[members] - nodes[members].mean(axis=0)
        stable[members] = test(int(members[np.linalg.norm(offsets, axis=1).argmin()]))
    for number in np.flatnonzero(unsure)[:tests].tolist():
        stable[number] = test(number)
    return stable
