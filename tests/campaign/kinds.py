"""The kinds of problem in the campaign. A new one is a generator and a row here."""

from collections.abc import Callable
from dataclasses import dataclass

from tests.campaign import generator, posing, two_ports


@dataclass(frozen=True)
class Kind:
    """`count` is the size of a full run, and `mark` the percentage that must be proved."""

    generate: Callable
    count: int
    mark: int


KINDS = {
    "single-port": Kind(generator.generate, 600, 99),
    "two-port": Kind(two_ports.generate, 200, 99),
    "non-affine": Kind(posing.non_affine, 200, 97),
    "tolerances": Kind(posing.tolerances, 200, 95),
    "delays": Kind(posing.delays, 400, 95),
}
