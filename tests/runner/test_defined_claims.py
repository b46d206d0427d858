"""Claims with definitions and sequences, from the file to the recheck of their report."""

import json
import shlex
from pathlib import Path

import pytest

from verifier import Claim
from verifier.deciding.decide import decide
from verifier.errors import InputError
from verifier.limits.settings import Settings
from verifier.loading import load_claims

FILE = """
define = ["gap(x, y) = x - y", "e = 2*u"]
integers = ["n"]

[[claim]]
id = "through-a-sum"
define = ["w = gap(k, 1)", "S(m) = Sum(w, (k, 1, m))"]
given = "n >= 0"
show = "2*S(n) == n*(n - 1)"

[[claim]]
id = "symmetric"
show = "gap(x[1, 2], x[2, 1]) <= 0"
expect = "refuted"

[[claim]]
id = "never"
given = "e > 2*u"
show = "gap(u, 1) > 0"
expect = "vacuous"
"""


def test_the_top_of_a_file_serves_its_claims_and_the_report_rechecks(cli):
    Path("a.toml").write_text(FILE)
    assert not any(claim.cautions for claim in load_claims("a.toml"))
    assert cli("check", "a.toml", "--out", "out", "--jobs", 1).code == 0
    assert cli("recheck", "out").code == 0
    report = Path("out/report.json")
    assert '"x[2,1]"' in report.read_text()
    report.write_text(report.read_text().replace("gap(x, y) = x - y", "gap(y, x) = x - y"))
    assert cli("recheck", "out").code == 1


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('define = "e = 1"\nshow = "e > 0"', "defined twice"),
        ('arq = {}\nshow = "gap(rtd.outage, 1) < 0"', "cannot use `define`"),
        ('define = [{a = 1}]\nshow = "a > 0"', "must be text"),
    ],
)
def test_a_claim_at_odds_with_its_file_is_refused(tmp_path, lines, cause):
    (tmp_path / "a.toml").write_text(f'{FILE}\n[[claim]]\nid = "odd"\n{lines}\n')
    with pytest.raises(InputError, match=cause):
        load_claims(tmp_path / "a.toml")


def test_the_command_to_reproduce_has_the_definitions(cli):
    assert cli("prove", "gamma >= 0", "--define", "gamma = x^2", "--out", "out").code == 0
    (entry,) = json.loads(Path("out/report.json").read_text())["results"]
    again = cli(*shlex.split(entry["command"])[1:], "--json")
    assert again.code == 0 and again.json()["statement"] == entry["statement"]


@pytest.mark.parametrize(
    ("show", "verdict"),
    [
        ("Integral(f(t), (t, 0, oo)) == 1", "proved"),
        ("Integral(w, (t, 0, 1)) == w", "refuted"),
        ("f(1/x) > 0", "undefined"),
    ],
)
def test_verdicts_are_those_of_the_expansion(show, verdict):
    assert decide(Claim("c", show, define=["w = exp(-t)", "f(t) = w"]), Settings()).verdict == verdict


@pytest.mark.parametrize(
    ("show", "verdict"),
    [("q[n, 1]*q[n, n] >= 1", "proved"), ("q[4, 4] + q[1, 1] >= q[1, 4]", "refuted")],
)
def test_a_hypothesis_on_two_indices_is_used(show, verdict):
    given = "n >= 4, ForAll((i: integer, 1, n), ForAll((j: integer, 1, n), q[i, j] >= 1))"
    result = decide(Claim("c", show, given, integers="n"), Settings())
    assert result.verdict == verdict and "max(" not in str(result)
