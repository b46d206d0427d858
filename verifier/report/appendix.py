"""Numerical results that a report shows apart from the claims, since no theorem stands behind them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str  # the stem of its files
    title: str
    caption: str
    image: bytes
    suffix: str = "png"  # or "svg"
    csv: str = ""


@dataclass(frozen=True)
class Part:
    statement: str
    holds: bool
    numbers: str  # the values that decide it
    extent: str = ""  # how widely it holds, where yes or no says too little

    @property
    def outcome(self) -> str:
        return self.extent or ("holds" if self.holds else "fails")


@dataclass(frozen=True)
class Observation:
    place: str
    statement: str
    outcome: str  # such as "holds throughout" or "fails at most points"
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Appendix:
    title: str
    introduction: str
    observations: tuple[Observation, ...] = ()
    figures: tuple[Figure, ...] = ()
