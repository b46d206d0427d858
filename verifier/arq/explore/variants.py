"""One conjecture decided for every combination of some options and parameters."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, product
from math import prod
from typing import Any

from verifier.arq.explore.conjecture import Conjecture
from verifier.arq.explore.options import NAMES, Options
from verifier.arq.explore.sweeper import Sweeper, decided
from verifier.errors import InputError
from verifier.limits.settings import Settings
from verifier.syntax import suggest
from verifier.syntax.source import located, shorten

MOST_VARIANTS = 10_000
Variant = tuple[dict[str, str], Conjecture]


def _axis(text: str) -> tuple[str, list[str]]:
    name, _, listed = (part.strip() for part in text.partition("="))
    separator = ";" if ";" in listed or "discrete:" in listed else ","  # a discrete law has commas of its own
    values = [value.strip() for value in listed.split(separator) if value.strip()]
    if not name.isidentifier() or not values:
        raise InputError(f"`{shorten(text)}` is not a sweep: write NAME=V1,V2,.. such as pb=0,0.1,0.5")
    if name not in NAMES and (advice := suggest(name, NAMES)):
        raise InputError(f"there is no option `{shorten(name)}` to sweep.{advice}")
    if name in ("retransmissions", "M"):
        ranges = [Options.read({"retransmissions": value}) for value in values]
        counts = [[each.retransmissions] if each.endless else map(str, each.counts) for each in ranges]
        return "retransmissions", [*chain(*counts)]
    return name, values


def variants(conjecture: Conjecture, sweeps: Sequence[str]) -> list[Variant]:
    """Each sweep is NAME=V1,V2,.. An option takes the value, and a parameter is given to equal it."""
    axes = dict(map(_axis, sweeps))
    if len(axes) < len(sweeps):
        raise InputError("a name is swept twice: list all its values in one sweep")
    if (size := prod(map(len, axes.values()))) > MOST_VARIANTS:
        raise InputError(f"the sweep has {size:,} combinations, and may have at most {MOST_VARIANTS:,}")
    found = []
    for values in product(*axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        fixed = [f"{name} == {value}" for name, value in chosen.items() if name not in NAMES]
        options = {name: value for name, value in chosen.items() if name in NAMES}
        with located(", ".join(f"{name}={shorten(value)}" for name, value in chosen.items())):
            found.append((chosen, conjecture.changed(given=[*conjecture.given, *fixed], **options)))
    return found


def _row(chosen: dict[str, str], conjecture: Conjecture, settings: Settings) -> dict[str, Any]:
    return {"sweep": chosen, **decided(conjecture, settings).to_json()}


def decide_all(listed: Sequence[Variant], sweeper: Sweeper) -> list[dict[str, Any]]:
    """The JSON of each result, with its values under `sweep`."""
    tasks = [partial(_row, *variant, sweeper.settings) for variant in listed]
    own_rules = any(conjecture.rules for _, conjecture in listed)  # their code may change between runs
    identity = None if own_rules else [[chosen, c.id, c.model] for chosen, c in listed]
    return sweeper.run("deciding", tasks, identity)
