import re
from pathlib import Path

import numpy as np
import pytest

from verifier.arq import fast
from verifier.arq.evaluate import metrics
from verifier.arq.explore import Conjecture, explore
from verifier.arq.explore.cases import Case
from verifier.arq.explore.design_space import Space
from verifier.arq.explore.expanding import claim_of
from verifier.arq.explore.in_floats import metrics_at
from verifier.arq.model import METRICS
from verifier.errors import InputError
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.loading import load_claims
from verifier.numeric import precise
from verifier.syntax import parse_law

_BENCHMARK = {c.id: c for c in load_claims([Path(__file__).parents[2] / "benchmarks" / "conjectures.toml"])}
SELECTION = [
    "falling-power-costs-inr",
    "rising-power-three",
    "channels-same-rounds",
    "basic-short-beats-long",
    "falling-powers-waste-basic",
    "silent-rounds",
    "target-carries-over",
    "impossible-target",
    "ratio-without-value",
    "paper-nakagami-bound",
    "inr-strictly-better",
    "high-snr-outage-too-low",
    "discrete-never-fails",
    "mixture-beats-long",
    "mixture-rounds",
    "narrow-failure",
    "lognormal-power",
    "own-pdf-outage",
]


@pytest.mark.parametrize("name", SELECTION)
def test_a_conjecture_gets_its_verdict(name):
    result = _BENCHMARK[name].decide(Settings())
    assert result.verdict == _BENCHMARK[name].expect, str(result)


def test_a_proof_has_a_certificate_for_each_m():
    result = explore("rtd.outage <= 1", retransmissions=range(0, 3))
    assert result.scope == {"retransmissions": [0, 1, 2], "fading": "any"}
    assert [part.scope["retransmissions"] for part in result.evidence] == [[0], [1], [2]]


def test_a_counterexample_under_any_law_is_a_real_design():
    found = explore(
        "inr.feedback_load <= rtd.feedback_load", feedback="asymmetric", powers="uniform"
    ).counterexample
    assert set(found) == {
        "M",
        "fading",
        "R",
        "p_ack",
        "p_nack",
        *(f"P{n + 1}" for n in range(int(found["M"]) + 1)),
    }
    powers = [value for name, value in found.items() if name[0] == "P"]
    inr, rtd = (
        metrics(
            name, "long", found["fading"], 0, powers, found["R"], p_ack=found["p_ack"], p_nack=found["p_nack"]
        )
        for name in ("inr", "rtd")
    )
    assert inr["feedback_load"] > rtd["feedback_load"]


@pytest.mark.parametrize(
    ("show", "given", "options"),
    [
        ("inr.outage == rtd.outage", (), {}),
        ("short.rtd.outage <= long.rtd.outage", (), {}),
        (
            "basic.delay_limited_throughput == R*(1 - basic.outage)",
            ["P2 <= P1", "pb == 0"],
            {"channel": "short"},
        ),
        ("inr.outage/inr.outage >= 0", (), {}),
    ],
)
def test_the_prover_alone_proves_nothing_false_or_undefined(show, given, options):
    case = Case(Conjecture("false", show, given, retransmissions=1, **options), 1)
    prover = claim_of(case, 0).prover(case.statement)
    assert prover.proved(Budget.of(1.5), thorough=False) is None


def test_an_m_that_the_hypotheses_exclude_is_named():
    result = explore("rtd.expected_rounds <= 2*M", "M >= 1", retransmissions="0..1")
    assert result.verdict == "proved"
    assert result.remarks == ("The hypotheses never hold when M = 0.",)


def test_a_wrong_hint_is_no_verdict():
    hint = {"M": 1, "fading": "rayleigh", "R": 1, "pb": 0, "P1": 1, "P2": 1}
    result = Conjecture("c", "inr.outage <= rtd.outage", retransmissions=1, hint=hint).decide(Settings())
    assert result.verdict == "proved"
    assert "could not confirm the hint" in result.remarks[0]


def test_the_floats_of_the_mixture_are_those_of_its_statement():
    show = " + ".join(f"rtd.{name}" for name in METRICS) + " > 0"
    case = Case(
        Conjecture("c", show, ["0 < rho < 1", "P1 >= 1", "R <= 2"], correlation="rho", retransmissions=2), 2
    )
    space, law = Space(case, 0), parse_law("discrete:0.3,1.1,7")
    designs = space.draw(3)
    for variable, values in metrics_at(case, fast.fading_of(law), designs.columns).items():
        points = [case.point(law, space.exact(designs, row)) for row in range(3)]
        assert np.allclose(
            values.value, [float(precise.value(case.metrics[variable], at, 15)) for at in points]
        )


def test_the_names_in_use_choose_the_options_left_out():
    options = Conjecture("c", "rtd.average_power <= P₃ + p_ack").options
    assert (options.retransmissions, options.feedback) == ("2..3", "asymmetric")


@pytest.mark.parametrize(
    ("show", "options", "message"),
    [
        ("rtd.outtage <= 1", {}, "Did you mean `rtd.outage`?"),
        ("long.inr.throughput <= R", {}, "Did you mean `long.inr.long_term_throughput`?"),
        ("RTD.outage <= 1", {}, "Did you mean `rtd.outage`?"),
        ("shrot.rtd.outage <= 1", {}, "Did you mean `short.rtd.outage`?"),
        ("long.outage <= 1", {}, "Did you mean `long.rtd.outage`?"),
        ("outage <= 1", {}, "Did you mean `rtd.outage`?"),
        ("P4 >= 0", {"retransmissions": 2}, "Did you mean `P3`, or the retransmissions 3?"),
        ("P3 >= 0", {"retransmissions": "1..4"}, "Did you mean `P2`, or the retransmissions 2..4?"),
        ("P0 >= 0", {}, "Did you mean `P1`?"),
        ("p1 >= 0", {}, "Did you mean `P1`?"),
        ("pb >= 0", {"feedback": "asymmetric"}, "`p_ack` and `p_nack`"),
        ("R > 0", {"chanel": "long"}, "Did you mean `channel`?"),
        ("R > 0", {"fading": "raleigh"}, "Did you mean `rayleigh`?"),
        ("R > 0", {"retransmissions": "3..1"}, "Did you mean `1..3`?"),
        ("R > 0", {"retransmissions": [1, 3]}, "a range such as 1..3"),
        ("R > 0", {"retransmissions": 1000}, "at most 16"),
        ("R > 0", {"correlation": 1.5}, "a number in [0, 1]"),
        ("rtd.outage >= 0", {"correlation": "rho", "channel": "long"}, "needs the short channel"),
        ("rtd.outage >= 0", {"correlation": "any", "fading": "rayleigh"}, "the fading must be `any`"),
        ("rtd.outage >= 0", {"rules": {"rtd": print}}, "not yet in use"),
    ],
)
def test_bad_input_is_told_the_right_name(show, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        explore(show, **options)
