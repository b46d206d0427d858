"""A figure as data, and its renderings: an image for the page, and a table of every plotted point."""

import csv
import io
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from verifier.arq.fast import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

CSV_FORMAT = 1
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7")  # Okabe and Ito's, told apart by colour-blind readers
_MARKERS = "os^D"  # and these survive a grey print
_DASHES = ("-", (0, (4, 1.6)), (0, (1, 1.2)))
_STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.xmargin": 0,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Quantity:
    """What an axis shows: its name in the table, and its label in the image."""

    name: str
    label: str
    logarithmic: bool = False  # if the values span more than a decade or so
    floor: float | None = None  # the axis stops here, though the table goes on


@dataclass(frozen=True)
class Curve:
    label: str
    y: Floats
    colour: int = 0
    dash: int = 0


@dataclass(frozen=True)
class Panel:
    title: str
    quantity: Quantity
    curves: list[Curve]


@dataclass(frozen=True)
class Plot:
    title: str
    parameters: str
    quantity: Quantity
    x: Floats
    panels: list[Panel]
    one_scale: bool = False  # the panels are to be compared, so they share the vertical axis
    regions: bool = False  # each curve is the upper edge of a region

    def table(self) -> str:
        """CSV, a row for each point."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["panel", "curve", self.quantity.name, "quantity", "value", "parameters", "format"])
        for panel in self.panels:
            for curve in panel.curves:
                for x, y in zip(self.x, curve.y, strict=True):
                    point = [f"{x:.6g}", panel.quantity.name, f"{y:.6g}"]
                    writer.writerow([panel.title, curve.label, *point, self.parameters, CSV_FORMAT])
        return text.getvalue()

    def images(self) -> tuple[bytes, bytes]:
        """PNG and PDF, one column of a journal wide for a single panel and two columns for more."""
        import matplotlib
        from matplotlib.figure import Figure

        count = len(self.panels)
        rows, columns = (2, 2) if count == 4 else (1, count)
        width = 3.5 if count == 1 else 7.16
        with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
            figure = Figure(figsize=(width, 0.95 + 2.3 * rows), layout="constrained")
            grid = figure.subplots(rows, columns, squeeze=False, sharey=self.one_scale)
            legend: dict[str, Line2D] = {}
            for axes, panel in zip(grid.flat, self.panels, strict=True):
                legend |= self._draw(axes, panel)
                axes.set_title(_typeset(textwrap.fill(panel.title, 110 // columns)))
            for axes, panel in zip(grid.flat, self.panels, strict=True):
                self._scale(axes, self.panels if self.one_scale else [panel])
                if self.one_scale:
                    axes.label_outer()
            labels = [_typeset(label) for label in legend]
            across = 2 if count == 1 else len(legend) if len(legend) <= 4 else (len(legend) + 1) // 2
            figure.legend(legend.values(), labels, loc="outside lower center", ncols=across, fontsize=8)
            heading = textwrap.fill(self.parameters, int(18 * width), break_on_hyphens=False)
            figure.suptitle(_typeset(heading), fontsize=8.5)
            png, pdf = io.BytesIO(), io.BytesIO()
            figure.savefig(png, format="png", dpi=200)
            figure.set_layout_engine("none")  # laid out once is enough
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return _with_palette(png), pdf.getvalue()

    def _draw(self, axes: "Axes", panel: Panel) -> dict[str, "Line2D"]:
        lines, stride = {}, max(2, len(self.x) // 5)
        for index, curve in enumerate(panel.curves):
            colour = _COLOURS[curve.colour]
            (lines[curve.label],) = axes.plot(
                self.x,
                np.where(curve.y > 0, curve.y, np.nan) if panel.quantity.logarithmic else curve.y,
                color=colour,
                linestyle=_DASHES[curve.dash],
                marker=_MARKERS[curve.colour],
                markevery=(1 + index % (stride - 1), stride),  # staggered, as curves may coincide
                markerfacecolor="white" if curve.dash else colour,
            )
            if self.regions:
                axes.fill_between(self.x, curve.y, color=colour, alpha=0.07, linewidth=0)
        axes.locator_params(axis="x", steps=[1, 2, 5, 10])
        axes.set(xlabel=self.quantity.label, ylabel=panel.quantity.label)
        return lines

    def _scale(self, axes: "Axes", panels: list[Panel]) -> None:
        quantity = panels[0].quantity
        values = np.concatenate([curve.y for panel in panels for curve in panel.curves])
        positive = values[values > 0]
        if quantity.logarithmic and positive.size and positive.max() > 30 * positive.min():
            axes.set_yscale("log")
            lowest = positive.min() / 2
            cut = quantity.floor is not None and lowest < quantity.floor < positive.max()
            axes.set_ylim(quantity.floor if cut else lowest, 2 * positive.max())
        elif self.regions:
            axes.set_ylim(bottom=-0.02 * values.max())
        elif values.min() < 0 < values.max():
            axes.axhline(0, color="0.3", linewidth=0.5, zorder=1.8)


def _typeset(text: str) -> str:
    text = text.replace("$", r"\$").replace(" pb searched", r" $p_\mathrm{b}$ searched")
    for plain, formula in {"pb": r"p_\mathrm{b}", "M": "M", "R": "R", "beta": r"\beta"}.items():
        text = text.replace(f"{plain} = ", f"${formula}$ = ")
    for round_ in "123":
        text = text.replace(f"P{round_},", f"$P_{round_}$,")
    return text


def _with_palette(png: io.BytesIO) -> bytes:
    """A third of the size, for a report that embeds every image."""
    from PIL import Image

    smaller = io.BytesIO()
    image = Image.open(png).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image.save(smaller, format="png", dpi=(200, 200))
    return smaller.getvalue()
