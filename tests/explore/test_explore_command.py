import csv
import json
from pathlib import Path

import pytest

from verifier.loading import load_claims

TRUE = ("inr.outage <= rtd.outage", "--retransmissions", "1")
FALSE = ("inr.expected_rounds <= rtd.expected_rounds", "--retransmissions", "2")


def test_a_saved_proof_replays_for_its_own_model_only(cli):
    done = cli("explore", *TRUE, "--json", "--out", "report")
    assert (done.code, done.json()["scope"]) == (0, {"retransmissions": [1], "fading": "any"})
    assert cli("recheck", "report").code == 0
    report = json.loads(Path("report/report.json").read_text())
    report["results"][0]["model"]["options"]["feedback"] = "asymmetric"
    Path("report/report.json").write_text(json.dumps(report))
    assert cli("recheck", "report").code == 1


def test_saving_keeps_the_file_and_adds_the_counterexample_once(cli):
    before = '# Mine.\r\n[[claim]]\r\nid = "square"\r\nshow = "x**2 >= 0"'
    file = Path("found.claims.toml")
    file.write_bytes(before.encode())
    found = cli("explore", *FALSE, "--save", file, "--json", "--out", "report")
    assert (found.code, cli("recheck", "report").code) == (1, 0)
    assert "already holds it" in cli("explore", *FALSE, "--save", file).err
    assert file.read_bytes().startswith(before.encode())
    _, saved = load_claims([file])
    assert (saved.expect, saved.hint) == ("refuted", found.json()["counterexample"])
    again = cli("check", file, "--only", saved.id, "--json", "--seed", 5)
    assert (again.code, again.json()["results"][0]["counterexample"]) == (0, saved.hint)


@pytest.mark.parametrize(
    "content",
    ['[[claim]]\nid = "taken"\nshow = "x == x"\n', "not = [toml", 'claim = [{id = "a", show = "1 > 0"}]'],
)
def test_a_file_that_cannot_take_it_is_left_alone(cli, content):
    Path("a.toml").write_text(content)
    assert cli("explore", *TRUE, "--save", "a.toml", "--id", "taken").code == 2
    assert Path("a.toml").read_text() == content


def test_a_map_shows_the_border_at_one_half(cli):
    cli("explore", *FALSE, "--fading", "rayleigh", "--given", "pb <= 0.9", "--map", "R=1..2,pb")
    assert Path("map-R-pb.png").read_bytes().startswith(b"\x89PNG")
    with open("map-R-pb.csv") as file:
        for cell in csv.DictReader(file):
            pb = float(cell["pb"])
            assert (int(cell["designs"]) > 0, int(cell["failing"]) > 0) == (pb <= 0.9, 0.5 < pb <= 0.9)


def test_a_claim_of_the_paper_shows_which_hypotheses_it_needs(cli):
    done = cli("explore", "--from", "theorem-5", "--retransmissions", 2, "--json").json()
    assert done["verdict"] == "proved"
    assert [(need["hypothesis"], need["needed"]) for need in done["hypotheses"]] == [("pb <= 1/2", True)]
    assert cli("explore", "--from", "theorem-5", "--retransmissions", 2, "--drop", "pb≤0.5").code == 1
    once = cli("explore", "--from", "theorem-5", "--retransmissions", 1, "--feedback", "asymmetric", "--json")
    assert [need["needed"] for need in once.json()["hypotheses"]] == [False, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "either a conjecture, or --from"),
        (("--from", "theorem-55"), "did you mean 'theorem-5'"),
        (("--from", "theorem-5", "--drop", "R > 1"), "Its hypotheses are 1: pb <= 1/2"),
        (("--from", "theorem-2", "--feedback", "asymmetric"), "its model cannot be changed"),
        ((*TRUE, "--map", "R"), "name two parameters"),
        ((*TRUE, "--map", "R,P3"), "Did you mean `P2`"),
        ((*TRUE, "--map", "pb=0..2,R"), "the range of pb"),
        ((*TRUE, "--powers", "uniform", "--map", "P1,P2"), "two different parameters"),
        ((*TRUE, "--sweep", "fadding=rayleigh"), "Did you mean `fading`?"),
        ((*TRUE, "--sweep", "pb"), "is not a sweep"),
        ((*TRUE, "--rule", "missing.py:own"), "No such file"),
        ((*TRUE, "--scheduler", "nonsense://"), "unknown address scheme"),
        ((*TRUE, "--save", "claims.py"), "in a TOML file"),
    ],
)
def test_bad_input_is_explained(cli, arguments, message):
    done = cli("explore", *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
