"""Figures, remarks and witnesses. The whole study is too slow for a test, so these take parts of it."""

import csv
import io
import json

import numpy as np
import pytest
from PIL import Image

from verifier.arq import remarks, study, theorems_at_optima
from verifier.arq import study_folder as folder
from verifier.arq.fast import evaluate
from verifier.arq.figures import catalogue
from verifier.arq.figures import sweeps as at
from verifier.arq.remarks.findings import Remark, Series, bend, finding
from verifier.errors import InputError
from verifier.syntax import parse_law


@pytest.fixture(scope="module")
def sweeps():
    return at.Sweeps(at.PAPER_LAW, seed=0)


@pytest.fixture(scope="module")
def small_study():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "PLOTS", {5: catalogue.PLOTS[5]})
        patch.setattr(remarks, "CHECKS", (remarks.throughput.variable_lengths_help,))
        patch.setattr(theorems_at_optima, "CHECKS", (theorems_at_optima.theorem_1,))
        calls = []
        found = study.study("rayleigh", jobs=2, progress=lambda *call: calls.append(call))
        assert calls == [(1, 3), (2, 3), (3, 3)]
        return found


def test_there_are_thirteen_figures():
    assert list(catalogue.PLOTS) == list(range(1, 14))


def test_a_study_is_saved_with_its_data(small_study, tmp_path):
    folder.save(small_study, tmp_path / "new")
    saved = {path.name: path.read_bytes() for path in (tmp_path / "new").iterdir()}
    assert set(saved) == {"figure-05.png", "figure-05.pdf", "figure-05.csv", "study.json"}
    assert (
        Image.open(io.BytesIO(saved["figure-05.png"])).width == 700 and saved["figure-05.pdf"][:4] == b"%PDF"
    )
    rows = list(csv.DictReader(io.StringIO(saved["figure-05.csv"].decode())))
    row = next(row for row in rows if row["curve"] == "fixed, long-term" and row["pb"] == "0.1")
    grid = evaluate("inr", "long", "rayleigh", [10**0.3] * 2, rate=np.linspace(0.1, 4, 4000), pb=0.1)
    assert len(rows) == 84 and "rayleigh" in row["parameters"]
    assert float(row["value"]) == pytest.approx(grid[at.LT].max(), rel=1e-5)
    summary = json.loads(saved["study.json"])
    assert summary["remarks"][0]["findings"][0]["held"] == 42 and summary["witnesses"][0]["holds"]


def test_a_folder_that_cannot_be_made_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot save"):
        folder.prepare(tmp_path / "file" / "figures")


def test_the_beta_region_at_uniform_power_has_a_closed_form(sweeps):
    powers = np.repeat(10 ** (at.REGION_SNRS[:, None] / 10), 2, axis=1)
    first, second = evaluate("inr", "long", at.PAPER_LAW, powers, rate=at.OUTAGE_RATE).undecoded.T
    assert sweeps.beta_region(at.PAPER_LAW, True, True) == pytest.approx(
        at.BETA * second / (first - second), rel=2e-3
    )


def test_on_the_edge_of_the_usefulness_region_arq_ties_with_open_loop(sweeps):
    edge, power = sweeps.usefulness_region(at.LT, uniform=True), 10 ** (at.USEFULNESS_SNRS[:, None] / 10)
    inside = (edge > 0) & (edge < 0.5)
    arq = evaluate("inr", "long", "paper-nakagami:1", np.repeat(power, 2, axis=1), rate=1, pb=edge)[at.LT]
    open_loop = np.exp(-((np.expm1(1) / power[:, 0]) ** 2))
    assert inside.sum() > 5 and arq[inside] == pytest.approx(open_loop[inside], rel=1e-4)


@pytest.mark.parametrize(
    ("law", "compared"),
    [("nakagami:5", ["rayleigh", "nakagami:2", "nakagami:5"]), ("rician:3", ["rayleigh", "rician:3"])],
)
def test_another_law_is_among_those_compared(law, compared):
    assert list(at.Sweeps(parse_law(law), 0).compared_laws) == compared


@pytest.mark.parametrize(
    ("high", "outcome", "numbers"),
    [
        ([1, 3, 9], "reproduced", "True at 3 of 3 points, with equality at 1. Closest at x = 20: 2 < 3."),
        ([2, 1, 2.5], "in part", "True at 1 of 3 points. Worst at x = 20: 2 > 1."),
        ([0, 1, 2], "not reproduced", "True at 0 of 3 points. Worst at x = 10: 1 > 0."),
    ],
)
def test_the_numbers_decide_a_remark(high, outcome, numbers):
    part = finding("It is low.", [Series("x = {}", [10, 20, 30], [1, 2, 3], high)])
    assert (Remark("id", (1,), "", (part,)).outcome, part.numbers) == (outcome, numbers)


@pytest.mark.parametrize(
    ("failing", "extent"),
    [(0, "holds throughout"), (2, "holds nearly throughout"), (3, "holds at most points")]
    + [(21, "fails at most points"), (40, "fails throughout")],
)
def test_a_remark_says_how_widely_it_holds(failing, extent):
    x = np.arange(40)
    part, sound = (finding("", [Series("x = {}", x, edge, x)]) for edge in (failing, 0))
    assert Remark("id", (1,), "", (part,)).extent == extent
    assert Remark("id", (1,), "", (part, sound)).extent == ("one part " if failing > 20 else "") + extent


@pytest.mark.parametrize(
    ("reversed_at", "where"),
    [
        (lambda channel, snr, pb: channel == "short", "It holds at long. Elsewhere it is reversed."),
        (lambda channel, snr, pb: pb in (1, 2), "It is reversed at pb = 1 to 2. Elsewhere it holds."),
        (
            lambda channel, snr, pb: (snr, pb) == (0, 3) or (channel, snr, pb) == ("long", 10, 0),
            "It is reversed at 0 dB, pb = 3; long, 10 dB, pb = 0. Elsewhere it holds.",
        ),
    ],
)
def test_a_finding_says_where_it_is_reversed(reversed_at, where):
    series = [
        Series(
            f"{channel}, {snr} dB, pb = {{}}",
            range(4),
            [2 * reversed_at(channel, snr, pb) for pb in range(4)],
            [1] * 4,
        )
        for channel in ("long", "short")
        for snr in (0, 10)
    ]
    assert finding("", series).where == where


def test_a_small_saving_in_outage_is_not_very_useful(sweeps):
    useful = remarks.outage.power_control_stays_useful(sweeps).findings[0]
    assert 0 < useful.held < useful.points and "falls short at pb = 0.1;" in useful.where


def test_a_tie_or_a_missing_value_does_not_pass_for_less():
    assert not finding("", [Series("", 0, 1, 1)], strict=True).holds
    assert not finding("", [Series("", 0, np.nan, 1)]).holds


def test_bend_tells_a_line_from_a_parabola():
    x = np.linspace(0, 1, 21)
    assert bend(x, 3 * x + 1) < 1e-12 and bend(x, x**2) > 0.1


def test_a_remark_that_fails_at_low_error_rates_is_reproduced_in_part(sweeps):
    remark = remarks.powers.long_channel_spreads_powers(sweeps)
    assert remark.outcome == "in part" and "Worst at pb = 0:" in remark.findings[1].numbers


def test_a_witness_fails_when_the_protocols_are_exchanged(sweeps, monkeypatch):
    cases = theorems_at_optima._cases
    monkeypatch.setattr(theorems_at_optima, "_cases", lambda objectives, _: cases(objectives, (1,)))

    class Exchanged(at.Sweeps):
        def optima(self, objective, protocol, *arguments, **options):
            return super().optima(objective, {"inr": "rtd", "rtd": "inr"}[protocol], *arguments, **options)

    assert theorems_at_optima.corollary_2(sweeps).holds
    assert not theorems_at_optima.corollary_2(Exchanged(at.PAPER_LAW, 0)).holds
