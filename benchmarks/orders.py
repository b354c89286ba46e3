"""Time and memory against the plant's order, and start-up, as ratios from one run on one thread.

python benchmarks/orders.py [PICTURE.png]
"""

from __future__ import annotations

import json
import math
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from matplotlib.figure import Figure

from passivctl.batch.pool import ONE_BLAS_THREAD

HERE = Path(__file__).parent
ORDERS = (2, 4, 10, 20, 40, 100, 200, 500, 1000)
# Each contender's highest order, and its line in the picture.
LINES = {
    "one index": (1000, "o-", "#0072B2"),
    "one index, proved": (200, "o--", "#0072B2"),
    "both designs": (1000, "s-", "#009E73"),
    "both designs, proved": (200, "s--", "#009E73"),
    "level set": (1000, "^-", "#555555"),
    "ab13dd": (1000, "v-", "#CC79A7"),
    "python-control": (40, "D-", "#D55E00"),
}
RATIOS = (
    ("one index", "level set", (4, 40, 200)),
    ("one index", "ab13dd", (4, 40, 200)),
    ("one index", "python-control", (4,)),
    ("one index, proved", "level set", (100, 200)),
    ("python-control", "both designs", (40,)),
)
Table = dict[str, dict[int, dict[str, float]]]


def python(*arguments: str) -> str:
    environment = os.environ | ONE_BLAS_THREAD
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)


def milliseconds(cell: dict[str, float]) -> str:
    taken = 1000 * cell["seconds"]
    return f"{taken:.3g}" if taken < 100 else f"{taken:,.0f}"


def measured() -> Table:
    table: Table = {name: {} for name in LINES}
    print("| order |", " | ".join(LINES), "| peak MB, both designs |")
    print("|---" * (len(LINES) + 2) + "|")
    for order in ORDERS:
        for name, (highest, *_) in LINES.items():
            if order <= highest:
                found = python(str(HERE / "contenders.py"), name, str(order))
                table[name][order] = json.loads(found)
        cells = [milliseconds(row[order]) if order in row else "" for row in table.values()]
        peak = table["both designs"][order]["megabytes"]
        print(f"| {order} |", " | ".join(cells), f"| {peak:.0f} |", flush=True)
    return table


def print_ratios(table: Table) -> None:
    print("\n| ratio | order | figure |\n|---|---|---|")
    for above, below, orders in RATIOS:
        ratios = (table[above][n]["seconds"] / table[below][n]["seconds"] for n in orders)
        figures = ", ".join(f"{ratio:.2g}" for ratio in ratios)
        print(f"| {above} ÷ {below} | {', '.join(map(str, orders))} | {figures} |")
    for peer in ("level set", "python-control"):
        ours = table["one index"]
        apart = max(abs(ours[n]["answer"] - row["answer"]) for n, row in table[peer].items())
        print(f"The one index differs from that of {peer} by at most {apart:.1g}.")
    small, large = (table["both designs"][order] for order in (100, 1000))
    growth, memory = (math.log10(large[key] / small[key]) for key in ("seconds", "megabytes"))
    print(f"Order 100 to 1000: time grows like n^{growth:.1f}, and memory like n^{memory:.1f}.")


def print_start_up() -> None:
    commands = (
        ("-m", "passivctl", "solve", str(HERE.parent / "problems/example-2.yaml")),
        ("-c", "import control"),
    )
    times: tuple[list[float], ...] = ([], [])
    for _ in range(9):
        for command, taken in zip(commands, times, strict=True):
            start = time.perf_counter()
            python(*command)
            taken.append(time.perf_counter() - start)
    ours, theirs = map(statistics.median, times)
    print(f"Example 2 as a process: {ours:.2f} s, {ours / theirs:.2f} times `import control`.")


def draw(table: Table, path: Path) -> None:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    panels = zip(figure.subplots(1, 2), ("seconds", "megabytes"), strict=True)
    for axes, quantity in panels:
        for name, (_, style, colour) in LINES.items():
            values = [row[quantity] for row in table[name].values()]
            axes.loglog(list(table[name]), values, style, color=colour, label=name, markersize=4)
        timed = quantity == "seconds"
        axes.set(xlabel="plant order", ylabel="CPU time (s)" if timed else "peak memory (MB)")
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"The picture is in {path}.")


if __name__ == "__main__":
    results = measured()
    print_ratios(results)
    print_start_up()
    draw(results, Path(sys.argv[1] if len(sys.argv) > 1 else "build/benchmarks.png"))
