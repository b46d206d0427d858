"""Applies random rules to adversarial arguments, and evaluates every theorem that comes of it."""

import importlib
import pkgutil
import random
from collections import Counter

import verifier.kernel
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.theorem import RULES
from verifier.limits.budget import patience

from .balls import Unsure
from .bounds import NumericMoves
from .total import contradicts, random_point

for _module in pkgutil.walk_packages(verifier.kernel.__path__, "verifier.kernel."):
    importlib.import_module(_module.name)

POINTS = 3
WEIGHTS = {"enclose": 24, "subdivide": 40, "instantiate": 3, "fundamental_theorem": 2, "arithmetic": 2}


def trial(seed, rules=None, steps=12):
    """A record of one derivation: how often each rule was tried, was accepted and was evaluated."""
    rng, counts = random.Random(seed), Counter()
    moves, rules = NumericMoves(rng), rules or sorted(RULES)
    for name in rng.choices(rules, [WEIGHTS.get(name, 1) for name in rules], k=steps):
        moves.points = []
        with patience(0.3):
            try:
                arguments = getattr(moves, name)()
            except (RuleError, TermError, Unsure):
                continue
            counts[f"tried {name}"] += 1
            try:
                theorem = RULES[name](*arguments)
            except (RuleError, TermError):
                continue
            except Exception as error:
                return {"counts": counts, "fault": f"crash: {error!r} in {name}{arguments}"}
        counts[f"accepted {name}"] += 1
        variables = theorem.conclusion.free.union(*(h.free for h in theorem.hypotheses))
        points = [
            random_point(rng, variables) | p for p in moves.points + [{}] * (POINTS if variables else 1)
        ]
        views = [contradicts(theorem.hypotheses, theorem.conclusion, p, moves.known) for p in points]
        if True in views:
            point = {x[0]: str(value) for x, value in points[views.index(True)].items()}
            return {"counts": counts, "fault": f"unsound: {name} gives {theorem!r}, false at {point}"}
        counts[f"evaluated {name}"] += False in views
        if name not in ("enclose", "subdivide"):
            moves.theorems.append(theorem)
    return {"counts": counts}
