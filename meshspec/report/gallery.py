"""A report's figures by name, each drawn only if something asks for it."""

from collections.abc import Callable, Mapping

from markupsafe import Markup
from matplotlib.figure import Figure

from meshspec.report.drawing.inline import inline_svg
from meshspec.report.drawing.style import saved

Painters = Mapping[str, Callable[[], Figure]]


class Gallery:
    """Templates know it as `figures`: `"load" in figures`, and `figures["load"]`."""

    def __init__(self, painters: Painters) -> None:
        self._painters = painters
        self._drawn: dict[str, Figure] = {}
        self._inline: dict[str, Markup] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._painters

    def __getitem__(self, name: str) -> Markup:
        if name not in self._inline:
            self._inline[name] = Markup(inline_svg(self._figure(name), name))
        return self._inline[name]

    def files(self, kind: str) -> dict[str, bytes]:
        """Every figure as an SVG or a PNG file."""
        return {f"figure-{name}.{kind}": saved(self._figure(name), kind) for name in self._painters}

    def _figure(self, name: str) -> Figure:
        if name not in self._drawn:
            self._drawn[name] = self._painters[name]()
        return self._drawn[name]
