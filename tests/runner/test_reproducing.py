"""Each command that is printed is run, and gives its result again."""

import json
import re
import shlex
from pathlib import Path

import pytest

from verifier.cli.sources import chosen

IDS = [
    "-x",
    "--json",
    "--",
    "a",
    "a*",
    "a?",
    "[a]",
    "a,b",
    'it\'s  "$HOME"',
    "α ≤ β",
    "tab\tand\nline",
    "a\u200b",
]


def commands(folder):
    """As the Markdown report shows them."""
    text = Path(folder, "report.md").read_text(encoding="utf-8")
    return [shlex.split(line) for line in re.findall(r"\$ verifier (.*)", text)]


def outline(folder):
    report = json.loads(Path(folder, "report.json").read_text())
    results = [(r["id"], r["verdict"], r["statement"], r.get("counterexample")) for r in report["results"]]
    return report["seed"], report["timeout"], results


def test_any_id_in_a_file_outside_the_working_folder(cli, claim_file, tmp_path, monkeypatch):
    name = claim_file(*({"id": name, "show": "1 > 2"} for name in IDS), name="-my claims.toml")
    Path("below").mkdir()
    monkeypatch.chdir("below")
    cli("check", tmp_path / name, "--out", "out", "--jobs", 1)
    assert str(tmp_path) not in Path("out/report.json").read_text()
    printed = commands("out")
    assert [[claim.id for claim in chosen([Path(c[1])], [c[3]])[0]] for c in printed] == [
        [name] for name in IDS
    ]
    for name, command in zip(IDS[:3], printed, strict=False):
        assert [result["id"] for result in cli(*command, "--json").json()["results"]] == [name]
    assert [claim.id for claim in chosen([Path(printed[0][1])], [r"\u03b1 \u2264 \u03b2"])[0]] == ["α ≤ β"]


def test_a_claim_is_sought_in_the_file_that_gave_it(cli, claim_file):
    Path("d").mkdir()
    claim_file({"id": "twin", "show": "1 > 2"}, name="d/a.toml")
    claim_file({"id": "twin", "show": "1 < 2"}, name="d/b.toml")
    Path("d/cited.py").write_text(
        "from verifier import Claim\nCLAIMS = [Claim('c', '1 < 2', source='p.tex')]"
    )
    cli("check", "d", "--out", "out", "--jobs", 1)
    again = {command[3]: cli(*command) for command in commands("out")}
    assert {name: run.code for name, run in again.items()} == {"twin": 1, "c": 0}


@pytest.mark.parametrize(
    "arguments",
    [
        ["prove", "--integer", "n", "--given", "-n <\t3", "--", "--n==n"],
        ["explore", "-rtd.outage >=\n0", "--retransmissions", 1, "--id", "-mine", "--given", "-R < -1"],
    ],
)
def test_a_statement_with_all_its_settings(cli, arguments):
    cli(arguments[0], "--out", "first", "--seed", 4, "--timeout", 123.4567891, *arguments[1:])
    (command,) = commands("first")
    cli(*command, "--out", "second")
    assert outline("second") == outline("first")
    assert outline("first")[:2] == (4, 123.4567891)
