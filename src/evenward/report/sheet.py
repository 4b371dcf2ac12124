"""A figure or a printed report, laid out from the top down in inches."""

import io
import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.style import context as style_context
from matplotlib.text import Text

from evenward.errors import some, warn
from evenward.report.colours import INK
from evenward.report.fonts import families_for, width_of, wrapped

#: Font type 42 keeps a PDF's text as text, which can be searched and copied.
_STYLE = {"svg.hashsalt": "evenward", "hatch.linewidth": 0.5, "pdf.fonttype": 42}


def inches_of(text: str, size: float, *, bold: bool = False) -> float:
    return width_of(text, size / 72, bold=bold)


class ShownFigure(Figure):  # type: ignore[misc]
    """A figure that a notebook shows even if pyplot was never loaded."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=110)


@contextmanager
def own_style() -> Iterator[None]:
    """Draw with the user's fonts, and none of their other settings, such as TeX or a dark theme."""
    fonts = {name: rcParams[name] for name in ("font.family", "font.sans-serif", "font.serif")}
    with style_context(["default", fonts, _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `_set_fonts` has named them all at once.
        # A font for another script may have no bold, and Matplotlib would log that for every size.
        log = logging.getLogger("matplotlib.font_manager")
        level = log.level
        log.setLevel(logging.ERROR)
        try:
            yield
        finally:
            log.setLevel(level)


def _set_fonts(figures: list[Figure]) -> None:
    """Give the figures' text the fonts that it needs, and keep a $ in a name from starting mathematics."""
    texts = [text for figure in figures for text in figure.findobj(Text)]
    families, lacking = families_for({letter for text in texts for letter in text.get_text()})
    for text in texts:
        text.set_parse_math(False)
        if not text.get_text().isascii():
            text.set_fontfamily(families)
    if lacking:
        warn(
            f"No font on this machine has the letters {some(sorted(lacking))}, so they are drawn as boxes. "
            "Install one that has them, such as Noto Sans."
        )


def render(figure: Figure, form: str, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    with own_style():
        figure.savefig(buffer, format=form, dpi=dpi, metadata={"Date": None} if form == "svg" else None)
    return buffer.getvalue()


class Sheet:
    """A figure that is filled from the top down; or with a `height`, as many pages as it takes.

    `top` is how far down the last page is filled. A figure's height is known only at the end, so drawing
    waits till then.
    """

    def __init__(self, width: float, height: float | None = None, margin: float = 0.2) -> None:
        self.width, self.height, self.margin = width, height, margin
        self.top, self.inner = margin, width - 2 * margin
        self._pages: list[list[Callable[[Figure], Any]]] = [[]]

    @property
    def room(self) -> float:
        """The height that is left on this page."""
        return float("inf") if self.height is None else self.height - self.margin - self.top

    def need(self, height: float) -> bool:
        """Turn the page unless so much fits on it, or it is still empty. Return whether it was turned."""
        if turned := height > self.room and bool(self._pages[-1]):
            self._pages.append([])
            self.top = self.margin
        return turned

    def _place(self, figure: Figure, left: float, top: float) -> tuple[float, float]:
        return (self.margin + left) / self.width, 1 - top / figure.get_figheight()

    def text(self, text: str, left: float, size: float, **style: Any) -> None:
        top, style = self.top, {"color": INK, "va": "top"} | style
        if text:
            self._pages[-1].append(
                lambda figure: figure.text(*self._place(figure, left, top), text, size=size, **style)
            )

    def paragraph(self, text: str, size: float, left: float = 0, **style: Any) -> None:
        room, words = 72 * (self.inner - left), re.compile(r"[^ ]+ *").findall
        for line in wrapped(text, room, size, bold="weight" in style, split=words):
            self.need(1.3 * size / 72)
            self.top += size / 72
            self.text(line, left, size, va="baseline", **style)
            self.top += 0.3 * size / 72
        self.top += 0.3 * size / 72

    def heading(self, text: str, *, followed_by: float = 0.8) -> None:
        """Write a heading, on a page that has room for the start of what follows it."""
        if not self.need(0.35 + followed_by):
            self.top += 0.12
        self.paragraph(text, 10 if self.height is None else 12, weight="bold")

    def rule(self, width: float, colour: str = "#bbbbbb") -> None:
        top = self.top

        def step(figure: Figure) -> Any:
            ends = zip(self._place(figure, 0, top), self._place(figure, width, top), strict=True)
            return figure.add_artist(Line2D(*ends, color=colour, linewidth=0.5))

        self._pages[-1].append(step)

    def shade(self, width: float, height: float) -> None:
        bottom = self.top + height

        def step(figure: Figure) -> Any:
            size = (width / self.width, height / figure.get_figheight())
            return figure.add_artist(Rectangle(self._place(figure, 0, bottom), *size, fc="#f3f3f3", lw=0))

        self._pages[-1].append(step)

    def axes(self, left: float, width: float, height: float, draw: Callable[[Axes], object]) -> None:
        bottom = self.top + height

        def step(figure: Figure) -> Any:
            size = (width / self.width, height / figure.get_figheight())
            draw(axes := figure.add_axes((*self._place(figure, left, bottom), *size)))
            return axes

        self._pages[-1].append(step)

    def legend(self, handles: list[Any], left: float = 0, width: float | None = None) -> None:
        room = width or self.inner
        widths = sorted((0.42 + inches_of(handle.get_label(), 8) for handle in handles), reverse=True)
        columns = max(at for at in range(1, len(handles) + 1) if at == 1 or sum(widths[:at]) <= room)
        top, rows = self.top, -(-len(handles) // columns)

        def step(figure: Figure) -> Any:
            # Labels are set afterwards, as Matplotlib hides one that starts with an underscore.
            legend = figure.legend(
                handles,
                ["."] * len(handles),
                loc="upper left",
                bbox_to_anchor=self._place(figure, left, top),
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
            return legend

        self._pages[-1].append(step)
        self.top += 0.2 * rows

    def figure(self) -> Figure:
        [figure] = self.pages()
        return figure

    def pages(self, footer: str = "") -> list[Figure]:
        """Draw the pages. With a `footer`, each has that and its number."""
        height, figures = self.height or self.top + self.margin / 2, []
        for number, steps in enumerate(self._pages, 1):
            figures.append(figure := ShownFigure(figsize=(self.width, height)))
            for order, step in enumerate(steps):
                step(figure).set_zorder(order)  # A PDF's text is then read in this order.
            ends = [(footer, 0.0, "left"), (f"Page {number} of {len(self._pages)}", self.inner, "right")]
            for text, left, side in ends if footer else ():
                place = self._place(figure, left, height - 0.55 * self.margin)
                figure.text(*place, text, size=7.5, color="#666666", ha=side, zorder=len(steps))
        _set_fonts(figures)
        return figures
