"""Verdicts on generated statements agree with the oracle. VERIFIER_FUZZ=long runs longer."""

import os
import time

import pytest

from verifier.kernel.enclosures import enclose as enclosure
from verifier.kernel.enclosures.interval_scope import OPERATIONS
from verifier.kernel.interval import ONE

from . import campaign, differential
from .cases import Case
from .differential import judge, standings, trial
from .oracle import UNDEFINED, UNSURE, standing
from .statements import generate

SCALE = 100 if os.environ.get("VERIFIER_FUZZ") == "long" else 1


def test_verdicts_agree_with_the_oracle():
    records = list(campaign.records(trial, range(32 * SCALE)))
    assert [record for record in records if not record.get("fault", "overrun").startswith("overrun")] == []
    assert {"proved", "refuted", "undefined"} <= {record.get("verdict") for record in records}


def test_true_statements_pass_the_oracle_and_most_twins_do_not():
    caught = {True: [], False: []}
    for case in map(generate, range(80 * SCALE)):
        if case.twist != "random":
            caught[case.twist == "true"].append(any(t in (False, UNDEFINED) for _, t in standings(case)))
    assert not any(caught[True]) and sum(caught[False]) > len(caught[False]) / 2


@pytest.mark.parametrize(
    ("show", "truth"),
    [
        ("0.1 + 0.2 == 0.3 and 0**0 == 1 and (-2)**3 == -8 and 8**(1/3) == 2", True),
        ("Sum(1/0, (k, 1, 0)) == 0 and (x == 0 or 1/x > 0)", True),
        ("log(1 + 1e-15) < 1e-15", True),
        ("exp(pi*sqrt(163)) >= 262537412640768744", False),
        ("(-8)**(1/3) < 0", UNDEFINED),
        ("0*gamma(-2) == 0", UNDEFINED),
        ("log(1 + 1e-300*pi)/1e-300 < 1", UNSURE),
        ("tan(pi/2) > 0", UNSURE),
    ],
)
def test_the_oracle(show, truth):
    assert standing([], show, {"x": "0"}, 128) == truth


@pytest.mark.parametrize(
    ("show", "verdict", "point"),
    [
        ("sin(x) < 1", "proved", None),
        ("tan(x)**2 >= 0", "proved", None),
        ("sin(x) <= 1 - 1e-80", "proved", None),
        ("x > 0", "vacuous", None),
        ("x < 2", "refuted", {"x": "1"}),
        ("x > 0", "refuted", {"x": "-1"}),
        ("1/(x - 1) > 0", "refuted", {"x": "1"}),
        ("x < 1", "undefined", {"x": "1"}),
    ],
)
def test_a_planted_verdict_is_caught(show, verdict, point):
    case = Case("planted", "random", ["x >= 0"], show, planted=[{"x": "pi/2"}])
    assert judge(case, verdict, point)["fault"].startswith("unsound")


def test_a_planted_kernel_fault_is_caught(monkeypatch):
    """In a worker, so that no cache of this process keeps what the faulty kernel finds."""

    def faulty(seed):
        monkeypatch.setitem(OPERATIONS, "besseli0", lambda x: ONE)
        monkeypatch.setattr(
            differential, "generate", lambda _: Case("planted", "true", [], "besseli0(1) > 1.1")
        )
        enclosure.decide.cache_clear()
        return trial(seed, limit=10)

    (record,) = campaign.records(faulty, [0])
    assert record["fault"].startswith("unsound")


def test_a_campaign_survives_a_hang_and_a_crash_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(campaign, "HANG", 1.0)
    log, awkward = tmp_path / "log", {1: lambda: time.sleep(600), 2: lambda: os._exit(3)}
    first = campaign.resume(lambda seed: awkward.get(seed, dict)(), range(4), log)
    assert [record.get("fault", "").split(":")[0] for record in first] == ["", "overrun", "crash", ""]
    log.write_text(log.read_text() + '{"seed": 4, "cut sh')
    assert campaign.resume(lambda seed: {"new": True}, range(5), log) == [*first, {"seed": 4, "new": True}]
    assert len(log.read_text().splitlines()) == 5
