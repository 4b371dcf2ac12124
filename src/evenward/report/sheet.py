"""A figure that is laid out from the top down, in inches."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from textwrap import fill
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.style import context as style_context
from matplotlib.text import Text

from evenward.errors import warn
from evenward.report.colours import INK

MARGIN = 0.2


def inches_of(text: str, size: float) -> float:
    """Estimate the width of this text, in inches."""
    narrow, wide = (
        sum(letter in " .,:()ijlft" for letter in text),
        sum(letter.isupper() or letter.isdigit() for letter in text),
    )
    return (0.33 * narrow + 0.67 * wide + 0.6 * (len(text) - narrow - wide)) * size / 72


class ShownFigure(Figure):  # type: ignore[misc]
    """A figure that a notebook shows even if pyplot was never loaded."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=110)


@contextmanager
def own_style() -> Iterator[None]:
    """Draw with the user's fonts, and none of their other settings, such as TeX or a dark theme."""
    fonts = {name: rcParams[name] for name in ("font.family", "font.sans-serif", "font.serif")}
    with style_context(["default", fonts, {"svg.hashsalt": "evenward", "hatch.linewidth": 0.5}]):
        yield


def as_plain_text(figure: Figure) -> Figure:
    """Turn off mathematical text in the figure, so that a $ in a user's name is a dollar sign."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)
    return figure


def render(figure: Figure, form: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings(record=True) as remarks, own_style():
        warnings.filterwarnings("always", "Glyph .* missing")
        figure.savefig(buffer, format=form, dpi=dpi, metadata={"Date": None} if form == "svg" else None)
    if any(str(remark.message).startswith("Glyph") for remark in remarks):
        warn("The figure's font lacks some letters of these names. An .html page shows them all.")
    return buffer.getvalue()


class Sheet:
    """A figure that is filled from the top down.

    `top` is how far down it is filled. Its height is known only at the end, so drawing waits till then.
    """

    def __init__(self, width: float) -> None:
        self.width, self.top, self.inner = width, MARGIN, width - 2 * MARGIN
        self._figure = ShownFigure()
        self._steps: list[Callable[[], object]] = []

    def _place(self, left: float, top: float) -> tuple[float, float]:
        return (MARGIN + left) / self.width, 1 - top / self._figure.get_figheight()

    def text(self, text: str, left: float, size: float, **style: Any) -> None:
        top, style = self.top, {"color": INK, "va": "top"} | style
        self._steps.append(lambda: self._figure.text(*self._place(left, top), text, size=size, **style))

    def paragraph(self, text: str, size: float, **style: Any) -> None:
        width = inches_of(text, size) * (1.13 if style.get("weight") else 1)
        lines = fill(text, len(text) if width <= self.inner else int(0.95 * len(text) * self.inner / width))
        self.text(lines, 0, size, **style)
        self.top += (1.25 * len(lines.splitlines()) + 0.35) * size / 72

    def rule(self, width: float) -> None:
        top = self.top

        def step() -> None:
            ends = zip(self._place(0, top), self._place(width, top), strict=True)
            self._figure.add_artist(Line2D(*ends, color="#bbbbbb", linewidth=0.5))

        self._steps.append(step)

    def axes(self, left: float, width: float, height: float, draw: Callable[[Axes], object]) -> None:
        bottom = self.top + height

        def step() -> None:
            size = (width / self.width, height / self._figure.get_figheight())
            draw(self._figure.add_axes((*self._place(left, bottom), *size)))

        self._steps.append(step)

    def legend(self, handles: list[Any], left: float = 0, width: float | None = None) -> None:
        room = width or self.inner
        widths = sorted((0.42 + inches_of(handle.get_label(), 8) for handle in handles), reverse=True)
        columns = max(at for at in range(1, len(handles) + 1) if at == 1 or sum(widths[:at]) <= room)
        top, rows = self.top, -(-len(handles) // columns)

        def step() -> None:
            # Labels are set afterwards, as Matplotlib hides one that starts with an underscore.
            legend = self._figure.legend(
                handles,
                ["."] * len(handles),
                loc="upper left",
                bbox_to_anchor=self._place(left, top),
                ncols=-(-len(handles) // rows),
                frameon=False,
                fontsize=8,
                borderaxespad=0,
                borderpad=0,
                handlelength=1.7,
                handleheight=1.1,
                handletextpad=0.5,
                columnspacing=1.5,
            )
            for text, handle in zip(legend.get_texts(), handles, strict=True):
                text.set_text(handle.get_label())

        self._steps.append(step)
        self.top += 0.2 * rows

    def figure(self) -> Figure:
        self._figure.set_size_inches(self.width, self.top + MARGIN / 2)
        for step in self._steps:
            step()
        return as_plain_text(self._figure)
