"""Damages saved proofs. Replay must refuse each, or else what it certifies must be true."""

import copy
import json
import random
from fractions import Fraction
from functools import cache

from verifier.claim import Claim
from verifier.deciding.decide import decide
from verifier.evidence import replay
from verifier.kernel.errors import RuleError
from verifier.kernel.terms import BINARY, RELATIONS, UNARY
from verifier.kernel.theorem import RULES
from verifier.limits.budget import patience
from verifier.limits.settings import Settings

from .balls import Unsure, mp
from .oracle import UNDEFINED, UNSURE, Oracle, decided_by
from .total import TotalOracle, contradicts, parts_of, random_point, tree

ORIGINALS = [
    ("log(1 + x) <= x", "x > -1"),
    ("sin(x) <= x", "x >= 0"),
    ("2*x/pi <= sin(x)", "0 <= x <= pi/2"),
    ("x*log(x) >= -1/2", "x > 0"),
    ("exp(-x)*x**2 <= 1", "x >= 0"),
    ("atan(x) < x", "x > 0"),
    ("x + 1/x >= 2", "x > 0"),
    ("sqrt(x*y) <= (x + y)/2", "x >= 0, y >= 0"),
    ("exp(x + y) == exp(x)*exp(y)", ""),
    ("cos(x) + x*y <= 2", "0 <= x <= 1, 0 <= y <= 1/2"),
    ("(x**2 - 1)/(x - 1) == x + 1", "x > 1"),
    ("Sum(k, (k, 1, n)) == n*(n + 1)/2", "n >= 0"),
    ("2**n >= n + 1", "n >= 0"),
    ("Integral(exp(-t**2), (t, 0, 1)) < 3/4", ""),
    ("exp(pi) > pi**e", ""),
    ("exp(x) > 1 + x", ""),
    ("x**2 >= x", "x > 0"),
    ("1/(x - 2) != 0", "x > 0"),
    ("x > 5", "x > 1, log(x) < 0"),
]
JUNK = [None, True, -1, 0, 2.5, 10**30, "", "x", "1/0", [], [[]], {}, {"term": 0}, {"step": 0}, {"term": -1}]
KINS = [UNARY, BINARY, RELATIONS, ["and", "or", "implies", "iff"], ["forall", "exists"], ["sum", "product"]]
KINS += [["true", "false"], ["oo", "-oo"], ["real", "integer"], ["proved", "refuted", "undefined", "vacuous"]]
FORGERIES, POINTS = 20, 12
PLAIN = {*UNARY, *BINARY, *RELATIONS, "num", "var", "pi", "neg", "and", "or", "not", "sum", "product"}


@cache
def original(number):
    show, given = ORIGINALS[number]
    claim = Claim("original", show, given or (), integers=["n"] if "n >=" in given else [])
    (evidence,) = decide(claim, Settings(keep_proofs=True)).evidence
    return json.loads(evidence.saved)


def _places(node):
    """Each list or dict, with each of its keys."""
    for key, value in node.items() if type(node) is dict else enumerate(node):
        yield node, key
        if type(value) in (list, dict):
            yield from _places(value)


def damage(rng, data):
    """A numeral or an operation changes wherever it is used, so that the rest of the proof still fits."""
    roll, rows = rng.random(), data["terms"]
    if roll < 0.35:
        row = rng.choice([row for row in rows if row[0] == "num"])
        value = Fraction(*(int(part, 16) for part in row[1].split("/")))
        value = rng.choice(
            [-value, value * 2, value + rng.choice([1, -1]) * Fraction(1, 8 ** rng.randint(0, 5))]
        )
        row[1] = f"{value.numerator:x}/{value.denominator:x}"
    elif roll < 0.65:
        kins = [(n, k, kin) for n, k in _places(data) for kin in KINS if n[k] in kin]
        node, key, kin = rng.choice(kins)
        node[key] = rng.choice(kin)
    else:
        node, key = rng.choice(list(_places(data)))
        if roll < 0.9 and type(node[key]) is int:
            node[key] += rng.choice([-2, -1, 1])
        elif roll < 0.75:
            del node[key]
        else:
            node[key] = rng.choice([*copy.deepcopy(JUNK), rng.choice(sorted(RULES))])


def _is_wrong(certificate, point):
    """Judged in the users' reading too, so that the obligation itself is put to the test."""
    if contradicts((), certificate.theorem.conclusion, point):
        return True
    statement = certificate.statement
    given, show = [tree(g) for g in statement.given], tree(statement.show)
    if any(part[0] not in PLAIN for part in parts_of(("and", show, *given))):
        return False
    with mp.workprec(128):
        try:
            point |= {x.data: TotalOracle().value(tree(v), point) for x, v in certificate.point.items()}
        except Unsure:
            return False
        inside = decided_by(False, (Oracle().truth(g, point) for g in given))
        truth = UNSURE if inside == UNSURE else Oracle().truth(show, point) if inside is True else "outside"
    allowed = {
        "proved": (True, "outside"),
        "vacuous": ("outside",),
        "refuted": (False,),
        "undefined": (UNDEFINED,),
    }
    return truth not in (UNSURE, *allowed[certificate.verdict])


def trial(seed):
    """A record of some forgeries of one proof: how many were refused, and how many stood and were true."""
    rng, counts = random.Random(seed), {"refused": 0, "stood": 0}
    for _ in range(FORGERIES):
        data = copy.deepcopy(original(seed % len(ORIGINALS)))
        damage(rng, data)
        try:
            with patience(0.5):
                certificate = replay.load(data)
        except RuleError:
            counts["refused"] += 1
            continue
        except Exception as error:
            return {"counts": counts, "fault": f"crash: {error!r} on {json.dumps(data)}"}
        counts["stood"] += 1
        variables = certificate.theorem.conclusion.free.union(certificate.statement.variables)
        if any(_is_wrong(certificate, random_point(rng, variables)) for _ in range(POINTS)):
            return {"counts": counts, "fault": f"unsound: {certificate.statement} is {certificate.verdict}"}
    return {"counts": counts}
