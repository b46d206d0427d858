"""No rule gives a false theorem, and no forged proof a false verdict. VERIFIER_FUZZ=long runs longer."""

import os
from collections import Counter
from functools import cache

import pytest

from verifier.kernel import certificate, substitution
from verifier.kernel.enclosures import expansion, growth
from verifier.kernel.functions import elementary
from verifier.kernel.interval import Interval, image
from verifier.kernel.logical import calculus
from verifier.kernel.logical import deduction as logic
from verifier.kernel.theorem import RULES

from . import campaign, derivations, forgeries

SCALE = 100 if os.environ.get("VERIFIER_FUZZ") == "long" else 1


@pytest.mark.parametrize("rule", sorted(RULES))
def test_a_rule_gives_only_true_theorems(rule):
    counts = Counter()
    for seed in range(60 * SCALE):
        record = derivations.trial(seed, [rule], steps=2)
        assert "fault" not in record, seed
        counts.update(record["counts"])
        if counts[f"evaluated {rule}"] >= SCALE * min(8, derivations.WEIGHTS.get(rule, 1)):
            break
    assert counts[f"evaluated {rule}"]


def test_sequences_of_rules_give_only_true_theorems():
    assert [r["fault"] for r in map(derivations.trial, range(8 * SCALE)) if "fault" in r] == []


def test_forged_proofs_are_refused_or_true():
    records = [forgeries.trial(seed) for seed in range(4 * SCALE)]
    assert [record["fault"] for record in records if "fault" in record] == []
    assert sum(record["counts"]["refused"] for record in records) > len(records) * forgeries.FORGERIES / 2


def _first_fault(trial, plant, start=0):
    """The fault is planted in a worker, so that no cache of this process keeps what follows from it."""

    plant_once = cache(lambda: plant(pytest.MonkeyPatch().setattr))  # in each worker that is started

    def faulty(seed):
        plant_once()
        return trial(seed)

    faults = (record.get("fault") for record in campaign.records(faulty, range(start, 400), limit=8))
    return next(fault for fault in faults if fault and not fault.startswith("overrun"))


PLANTED = {
    "capture": ("instantiate unroll", lambda put: put(substitution, "fresh", lambda like, avoid: like)),
    "no eigenvariable": ("assume generalise", lambda put: put(logic, "_require_arbitrary", lambda *_: None)),
    "poles ignored": (
        "continuous_integrand",
        lambda put: put(calculus, "_regular_here", lambda *_: calculus.TRUE),
    ),
    "no turning points": (
        "enclose",
        lambda put: put(elementary, "_wave", lambda f, x, _: image(f, x)),
    ),
    "no tail": ("enclose", lambda put: put(growth.Tail, "total", lambda *_: Interval.of(0))),
    "no remainder": ("subdivide", lambda put: put(expansion.Expansions, "_ratio", lambda *_: 0)),
}


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_rule_is_caught(name):
    rules, plant = PLANTED[name]
    start = 50 if name == "no turning points" else 0  # few seeds meet one, and they are slow
    assert _first_fault(lambda seed: derivations.trial(seed, rules.split()), plant, start).startswith(
        "unsound"
    )


def test_a_planted_replay_is_caught():
    def trust_the_verdict(put):
        put(certificate.Certificate, "__post_init__", lambda self: None)

    assert _first_fault(forgeries.trial, trust_the_verdict).startswith("unsound")
