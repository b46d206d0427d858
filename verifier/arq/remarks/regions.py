"""Says in few words at which points of a figure something holds."""

from collections.abc import Mapping
from itertools import combinations, groupby
from typing import NamedTuple


class Place(NamedTuple):
    curve: str  # its settings and then its axis, as in "long, 10 dB, pb = {}"
    x: str

    def __str__(self) -> str:
        return self.curve.format(self.x)


def regions(holds: Mapping[Place, bool], by_threshold: bool) -> str:
    """Where it fails, or where it holds if that is shorter. Empty if it does either everywhere."""
    if len(set(holds.values())) < 2:
        return ""
    failing, holding = (_described({p: ok is wanted for p, ok in holds.items()}) for wanted in (False, True))
    fails = "falls short" if by_threshold else "is reversed"
    if len(failing) <= len(holding):
        return f"It {fails} at {failing}. Elsewhere it holds."
    return f"It holds at {holding}. Elsewhere it {fails}."


def _described(chosen: Mapping[Place, bool]) -> str:
    """The chosen points. A setting is left out where all its values have the same ones."""
    spans = {
        tuple(curve.split(", ")[:-1]): _spans(
            curve, [(p.x, ok) for p, ok in chosen.items() if p.curve == curve]
        )
        for curve in dict.fromkeys(place.curve for place in chosen)
    }
    left, phrases = [settings for settings, span in spans.items() if span is not None], []
    while left:
        first = left[0]
        for named in (some for count in range(len(first) + 1) for some in combinations(first, count)):
            alike = [settings for settings in spans if set(named) <= set(settings)]
            if all(spans[settings] == spans[first] for settings in alike):
                break
        phrases.append(", ".join(filter(None, [*named, spans[first]])))
        left = [settings for settings in left if settings not in alike]
    return "; ".join(phrases)


def _spans(curve: str, points: list[tuple[str, bool]]) -> str | None:
    """The stretches of a curve that are chosen: empty for all of it, and None for none."""
    runs = [[x for x, _ in run] for ok, run in groupby(points, key=lambda point: point[1]) if ok]
    if not runs or len(runs[0]) == len(points):
        return "" if runs else None
    listed = " and ".join(run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
    return curve.split(", ")[-1].format(listed)
