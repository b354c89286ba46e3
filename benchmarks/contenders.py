"""One measurement, in a process of its own: `python benchmarks/contenders.py NAME ORDER`.

Prints the least CPU time net of start-up, the process's peak memory, and the answer, as JSON.
"""

from __future__ import annotations

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from level_set import ifp_index
from scipy.linalg import block_diag

Model = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

_REPEAT_SECONDS = 1.5
_MOST_REPEATS = 200
_WARM_UP_ORDER = 70


def dense_model(order: int) -> Model:
    """A seeded stable system with a dense A. Its poles span three decades, damped by 1 to 30%."""
    draw, pairs = np.random.default_rng(order), order // 2
    speeds = np.geomspace(0.1, 100, pairs) * draw.uniform(0.9, 1.1, pairs)
    decays = speeds * draw.uniform(0.01, 0.3, pairs)
    a = block_diag(*([[-d, w], [-w, -d]] for w, d in zip(speeds, decays, strict=True)))
    b, c = draw.normal(size=(2, order, 1)) * np.sqrt(np.repeat(decays, 2) / order**0.5)[:, None]
    axes = np.linalg.qr(draw.normal(size=(order, order)))[0]
    return axes @ a @ axes.T, axes @ b / 2, (axes @ c).T, np.ones((1, 1))


def _one_index(model: Model, prove: bool | None) -> float:
    return _solved(model, only="ifp", prove=prove)


def _both_designs(model: Model, prove: bool | None) -> float:
    """The plant is the model's inverse: its zeros are stable, so it can be made passive."""
    a, b, c, d = model
    structure = "k0 + k1/(s+1) + k2/(s+10)", {"k0": (0, 3), "k1": (-1, 1), "k2": (-5, 5)}
    return _solved((a - b @ c, b, -c, d), *structure, only=("ifp", "ofp"), prove=prove)


def _solved(model: Model, *structure: Any, **options: Any) -> float:
    import passivctl

    problem = passivctl.problem(dict(zip("ABCD", model, strict=True)), *structure)
    result = passivctl.solve(problem, **options)
    assert result.status == "solved"
    assert result.ifp is not None
    assert result.ifp.value is not None
    assert result.ifp.proved or options["prove"] is False
    return result.ifp.value


def _python_control(model: Model) -> float:
    import control

    return float(control.get_input_ff_index(control.ss(*model)))


def _ab13dd(model: Model) -> float:
    """SLICOT's routine finds the largest gain, which is the same search as that for an index."""
    from slycot import ab13dd

    order = len(model[0])
    return float(ab13dd("C", "I", "S", "D", order, 1, 1, model[0], np.eye(order), *model[1:])[0])


CONTENDERS: dict[str, Callable[[Model], float]] = {
    "one index": partial(_one_index, prove=False),
    "one index, proved": partial(_one_index, prove=None),
    "both designs": partial(_both_designs, prove=False),
    "both designs, proved": partial(_both_designs, prove=None),
    "level set": lambda model: ifp_index(*model),
    "ab13dd": _ab13dd,
    "python-control": _python_control,
}


def main(name: str, order: int) -> None:
    run, model, times = CONTENDERS[name], dense_model(order), []
    # The first call pays for imports.
    run(dense_model(min(order, 4 if name == "python-control" else _WARM_UP_ORDER)))
    while sum(times) < _REPEAT_SECONDS and len(times) < _MOST_REPEATS:
        start = time.process_time()
        answer = run(model)
        times.append(time.process_time() - start)
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(json.dumps({"seconds": min(times), "megabytes": peak, "answer": answer}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
