"""The paper's numerical study in one run: its figures, its remarks, and its theorems at the optima."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from verifier.arq import remarks, theorems_at_optima
from verifier.arq.fast import fading_of
from verifier.arq.figures.catalogue import PLOTS
from verifier.arq.figures.sweeps import Sweeps
from verifier.arq.remarks import Remark
from verifier.arq.theorems_at_optima import Witness
from verifier.errors import VerifierError
from verifier.kernel.terms import Term
from verifier.limits.settings import Settings
from verifier.limits.workers import Pool
from verifier.syntax import law_name, parse_law

__all__ = ["Figure", "Study", "study"]

FORMAT = 1


@dataclass(frozen=True)
class Figure:
    number: int
    name: str  # the stem of its files
    title: str
    caption: str
    png: bytes
    pdf: bytes
    csv: str


@dataclass(frozen=True)
class Study:
    fading: str
    seed: int
    figures: tuple[Figure, ...]
    remarks: tuple[Remark, ...]
    witnesses: tuple[Witness, ...]

    def summary(self) -> dict[str, Any]:
        """Everything but the files, ready for JSON."""

        def found(entry: Remark | Witness, **outcome: object) -> dict[str, Any]:
            findings = [{**vars(each), "holds": each.holds} for each in entry.findings]
            return {**vars(entry), **outcome, "findings": findings}

        return {
            "format": FORMAT,
            "fading": self.fading,
            "seed": self.seed,
            "figures": [
                {"number": f.number, "name": f.name, "title": f.title, "caption": f.caption}
                for f in self.figures
            ],
            "remarks": [
                found(remark, outcome=remark.outcome, extent=remark.extent) for remark in self.remarks
            ],
            "witnesses": [found(witness, holds=witness.holds) for witness in self.witnesses],
        }


def study(
    fading: Term | str = "paper-nakagami:2",
    *,
    seed: int = 0,
    jobs: int | None = None,
    timeout: float = 600.0,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Computes it all, on `jobs` processes. `timeout` limits each part; `progress` gets (done, total)."""
    settings = Settings(seed=seed, jobs=jobs, timeout=timeout)
    law = parse_law(fading) if isinstance(fading, str) else fading
    fading_of(law)  # a law that has no numbers is refused once, before any worker starts
    sweeps = Sweeps(law, seed)
    # The witnesses take longest, so they start first.
    parts: list[Callable[[Sweeps], Any]] = [
        *theorems_at_optima.CHECKS,
        *(partial(figure, number) for number in PLOTS),
        *remarks.CHECKS,
    ]
    results: dict[int, Any] = {}
    with Pool(lambda index: parts[index](sweeps), settings.workers, timeout) as pool:
        for outcome in pool.run(range(len(parts))):
            if not outcome.finished:
                reason = outcome.crash or f"it needs more than {timeout:g} s; raise --timeout"
                raise VerifierError(f"part {outcome.index + 1} of {len(parts)} of the study failed: {reason}")
            results[outcome.index] = outcome.value
            if progress:
                progress(len(results), len(parts))

    def those(kind: type) -> tuple[Any, ...]:
        return tuple(value for _, value in sorted(results.items()) if isinstance(value, kind))

    return Study(law_name(law), seed, those(Figure), those(Remark), those(Witness))


def figure(number: int, sweeps: Sweeps) -> Figure:
    plot, name = PLOTS[number](sweeps), f"figure-{number:02}"
    return Figure(number, name, plot.title, f"{plot.parameters}.", *plot.images(), plot.table())
