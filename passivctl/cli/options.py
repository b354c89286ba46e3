"""The options that the solving commands share."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from passivctl.model.options import Method, Options, Question
from passivctl.report.formats import FORMATS, Format

F = TypeVar("F", bound=Callable[..., Any])

# An input that cannot be read is that file's error, not the whole command's.
INPUT = click.Path(path_type=Path, readable=False)
OUTPUT = click.Path(path_type=Path, dir_okay=False, readable=False)


@dataclass(frozen=True)
class Settings:
    """The values of `solver_options` and `batch_options`, under the options' own names."""

    only: tuple[str, ...] = ()
    at: tuple[str, ...] = ()
    method: str = Method.AUTO.value
    sos_degree: int | None = None
    kyp: bool = False
    prove: bool | None = None
    gap: float | None = None
    effort: float = 1.0
    certificate: Path | None = None
    jobs: int | None = None
    timeout: float | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.certificate and self.prove is False:
            raise click.UsageError("--certificate holds proofs, so it cannot go with --no-prove")

    @property
    def pinned(self) -> str | None:
        return ",".join(self.at) if self.at else None

    @property
    def options(self) -> Options:
        return Options(
            questions=frozenset(map(Question, self.only)) or frozenset(Question),
            method=Method(self.method),
            sos_degree=self.sos_degree,
            kyp=self.kyp,
            prove=True if self.certificate else self.prove,
            gap=self.gap,
            effort=self.effort,
        )


def _together(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _positive(wanted: str, most: float = sys.float_info.max) -> Callable[..., float | None]:
    def checked(_context: click.Context, _option: click.Parameter, value: float | None) -> Any:
        if value is not None and not 0 < value <= most:  # click's own range lets NaN through
            raise click.BadParameter(f"give {wanted}")
        return value

    return checked


def _destination(_context: click.Context, _option: click.Parameter, path: Path | None) -> Any:
    return None if path == Path("-") else path


def chosen_format(name: str | None, output: Path | None) -> Format:
    """The format that was named; or else the one that the output file's suffix asks for."""
    if name:
        return FORMATS[name]
    suffix = output.suffix.lower() if output else None
    return next((f for f in FORMATS.values() if f.suffix == suffix), FORMATS["table"])


paths_argument = click.argument("paths", nargs=-1, required=True, type=INPUT, metavar="PATH...")

output_option = click.option(
    "--output", "-o", type=OUTPUT, callback=_destination, help="Write the result to this file."
)

format_option = click.option(
    "--format",
    "format_name",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="By default a table, or what the suffix of --output asks for.",
)

solver_options = _together(
    click.option(
        "--only",
        multiple=True,
        type=click.Choice([question.value for question in Question], case_sensitive=False),
        help="Answer only this question. Repeatable.",
    ),
    click.option(
        "--at",
        multiple=True,
        metavar="NAME=VALUE,...",
        help="Pin parameters, free or uncertain. With all of them pinned, it is one fixed system.",
    ),
    click.option(
        "--method",
        type=click.Choice([method.value for method in Method], case_sensitive=False),
        default=Method.AUTO.value,
        show_default=True,
        help="Conditioned SOS programs, frequency exchange, or the programs as the paper has them.",
    ),
    click.option(
        "--sos-degree",
        type=click.IntRange(min=0),
        metavar="N",
        help="Degree of the multipliers in the program for theta*. Lifts its size budget.",
    ),
    click.option("--kyp", is_flag=True, help="Cross-check each index with the KYP LMI."),
    click.option(
        "--prove/--no-prove",
        default=None,
        help="Always, or never, prove the answers exactly. By default, while that is cheap.",
    ),
    click.option(
        "--gap",
        type=float,
        callback=_positive("a fraction above 0 and at most 1, such as 1e-3", 1),
        metavar="FRACTION",
        help="Stop when the design and the bound agree this closely. By default 1e-6, or 1e-4"
        " for several parameters in a problem that is not convex.",
    ),
    click.option(
        "--effort",
        type=float,
        default=1.0,
        callback=_positive("a factor above 0, such as 10"),
        metavar="FACTOR",
        help="Multiply the budget of a search by this.",
    ),
)

batch_options = _together(
    click.option(
        "--certificate",
        type=click.Path(path_type=Path, file_okay=False),
        metavar="DIR",
        help="Write the proofs for each x.yaml to DIR/x.cert.json. Implies --prove.",
    ),
    click.option(
        "--jobs",
        "-j",
        type=click.IntRange(min=1),
        metavar="N",
        help="Worker processes. By default one a core.",
    ),
    click.option(
        "--timeout",
        type=float,
        callback=_positive("a number of seconds above 0", math.inf),
        metavar="SECONDS",
        help="Stop reading and solving a file after this long.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster."),
)
