"""Draws a map."""

import io
import textwrap

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from verifier.arq.explore.maps import Axis, Cell, Map
from verifier.arq.fast import Floats
from verifier.syntax import statement_to_text

# They differ in lightness too, so that the map reads in grey and without colour vision.
_COLOURS = {
    "hypotheses not met": "#f2f2f2",
    "holds": "#92c5de",
    "fails in some samples": "#f09a4e",
    "fails": "#a31525",
    "too close to call": "#b0b0b0",
}


def _kind(cell: Cell) -> int:
    if cell.failing:
        return 2 if cell.failing + cell.tied < cell.designs else 3
    return 0 if not cell.designs else 1 if cell.tied < cell.designs else 4


def _edges(axis: Axis) -> Floats:
    centres = np.log(axis.values) if axis.logarithmic else np.array(axis.values)
    step = centres[1] - centres[0] if len(centres) > 1 else 1.0
    edges = np.append(centres, centres[-1] + step) - step / 2
    return np.exp(edges) if axis.logarithmic else edges


def drawn(found: Map) -> bytes:
    """The map as a PNG."""
    figure = Figure(figsize=(7, 5.8), layout="constrained")
    plot, conjecture = figure.subplots(), found.conjecture
    kinds = [[_kind(cell) for cell in row] for row in found.cells]
    colours = ListedColormap(list(_COLOURS.values()))
    plot.pcolormesh(
        _edges(found.x), _edges(found.y), kinds, cmap=colours, vmin=-0.5, vmax=len(_COLOURS) - 0.5
    )
    for side, axis in (("x", found.x), ("y", found.y)):
        plot.set(**{f"{side}label": axis.name, f"{side}scale": "log" if axis.logarithmic else "linear"})
        if axis.name == "M":
            plot.set(**{f"{side}ticks": axis.values})
    options, method = conjecture.options, "Simulated" if conjecture.simulated else "Sampled"
    fading = "rayleigh" if conjecture.simulated and options.law is None else options.fading
    setting = (
        f"{conjecture.setting}; fading {fading}; M = {options.retransmissions}. {method}, not certified."
    )
    figure.suptitle(
        textwrap.fill(statement_to_text(conjecture.typed), 75, max_lines=4), size=11, parse_math=False
    )
    plot.set_title(textwrap.fill(setting, 100, max_lines=3), size=8.5, color="#444444", parse_math=False)
    shown = [entry for kind, entry in enumerate(_COLOURS.items()) if any(kind in row for row in kinds)]
    patches = [Patch(facecolor=colour, edgecolor="#888888", label=meaning) for meaning, colour in shown]
    figure.legend(handles=patches, loc="outside lower center", ncols=5, frameon=False, fontsize=8.5)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120)
    return image.getvalue()
