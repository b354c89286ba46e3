"""How the public values show at a prompt and in a notebook."""

from __future__ import annotations

from typing import Any, ClassVar, Protocol


class Views(Protocol):
    def brief(self, value: Any) -> str: ...
    def plain(self, value: Any) -> str: ...
    def html(self, value: Any) -> str: ...


class Displayed:
    """A value that shows itself through `views`, which the package's front door supplies."""

    views: ClassVar[Views]

    def __repr__(self) -> str:
        return Displayed.views.brief(self)

    def __str__(self) -> str:
        return Displayed.views.plain(self)

    def _repr_html_(self) -> str:
        return Displayed.views.html(self)
