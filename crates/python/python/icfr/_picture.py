"""What shows itself in a notebook."""

import html
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._arguments import StrPath, as_path

# Before Python 3.12, only the platform's own class of path can be subclassed.
if TYPE_CHECKING:
    _Path = Path
else:
    _Path = type(Path())


@dataclass(frozen=True)
class Picture:
    """A figure, which a notebook shows. `svg` is its text."""

    svg: str = field(repr=False)

    def save(self, path: StrPath) -> None:
        """Writes an SVG file, in place of any file at `path`. Another suffix is refused."""
        _native.save_svg(as_path("path", path), self.svg)

    def _repr_svg_(self) -> str:
        return self.svg


def svg_if_small(draw: Callable[[], Picture]) -> str | None:
    """`None` makes a notebook show the text instead."""
    try:
        return draw().svg
    except ValueError:
        return None


class ReportPath(_Path):
    """The path of a report, which a notebook shows inline."""

    def _repr_html_(self) -> str | None:
        # Paths that are derived from this one have its class too.
        if self.name != "report.html" or not self.is_file():
            return None
        page = html.escape(self.read_text(encoding="utf-8"))
        # A frame keeps the report's styles out of the notebook.
        style = "width: 100%; height: 640px; border: 1px solid #ccc"
        return f'<iframe sandbox="" title="icfr results" style="{style}" srcdoc="{page}"></iframe>'
