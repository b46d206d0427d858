import sys

import pytest

from verifier.tactics import schedule

TRUE = {"id": "square", "show": "x**2 >= 0"}
FALSE = {"id": "grows", "given": ["x > 0"], "show": "x**2 >= x"}


@pytest.mark.parametrize(
    ("arguments", "code", "verdict"),
    [
        (["log(1+x) <= x", "--given", "x > -1"], 0, "proved"),
        (["-x**2 <= 0"], 0, "proved"),
        (["--given", "-x < 0", "-h*h*x <= 0"], 0, "proved"),
        (["--x >= x"], 0, "proved"),
        (["--", "-x <= abs(x)"], 0, "proved"),
        (["n**2 >= n", "--integer", "n"], 0, "proved"),
        (["n**2 >= n"], 1, "refuted"),
        (["1/x != 0"], 1, "undefined"),
        (["x > 0", "--given", "x**2 < 0"], 1, "vacuous"),
    ],
)
def test_prove(cli, arguments, code, verdict):
    run = cli("prove", "--json", *arguments)
    assert (run.code, run.json()["verdict"]) == (code, verdict)


def test_an_open_statement_exits_with_3(cli, monkeypatch):
    monkeypatch.setattr(schedule, "settle", lambda s, *_: schedule.Open(("idling",), s.show, "Still open."))
    run = cli("prove", "x^2 ≥ 0")
    assert run.code == 3
    assert run.out.startswith("supported") and "x**2 >= 0" in run.out and "Still open." in run.out


def test_check_gives_the_documented_json(cli, claim_file):
    run = cli("check", claim_file(TRUE, {**FALSE, "expect": "refuted"}), "--json", "--seed", 3)
    data = run.json()
    assert (run.code, data["format"], data["seed"]) == (0, 1, 3)
    assert [result["id"] for result in data["results"]] == ["square", "grows"]
    refuted = data["results"][1]
    assert {"verdict", "expected", "seconds", "witnesses", "scope", "trusts"} <= refuted.keys()
    assert refuted["scope"] == {} and list(refuted["counterexample"]) == ["x"]


def test_an_unexpected_verdict_exits_with_1_unless_it_is_left_out(cli, claim_file):
    name = claim_file(TRUE, FALSE)
    run = cli("check", name)
    assert run.code == 1 and "EXPECTED proved" in run.out and "1 not as expected" in run.out
    assert cli("check", name, "--only", "squ*").code == 0


def test_markup_and_escape_codes_in_ids_stay_text(cli, claim_file):
    run = cli("check", claim_file({**FALSE, "id": "[/bold][red]:smile:", "why": "\x1b[2J"}))
    assert run.out.count("[/bold][red]:smile:") == 2
    assert "\x1b" not in run.out and r"\x1b[2J" in run.out


def test_explain_shows_the_statement_and_the_proof(cli, claim_file):
    run = cli("explain", "square", claim_file(TRUE, FALSE))
    assert run.code == 0 and "x**2 >= 0" in run.out and "The kernel checked" in run.out
    assert cli("explain", "square", "some.claims.toml", "--json").json()["steps"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["prove", "x +"], "^"),
        (["prove", "x > 0", "--givn", "x > 1"], "--given"),
        (["prove", "x > 0", "--timeout", "0"], "timeout"),
        (["prove", "x > 0", "--timeout", "nan"], "timeout"),
        (["prove", "x > 0", "--seed", "-1"], "seed"),
        (["check", "some.claims.toml", "--jobs", "0"], "jobs"),
        (["check", "missing.toml"], "missing.toml"),
        (["check", "some.claims.toml", "--only", "sqare"], "'square'"),
        (["check", "some.claims.toml", "--out", "some.claims.toml"], "cannot save the report"),
        (["check", "--figures"], "--out"),
        (["explain", "nothing", "some.claims.toml"], "nothing"),
        (["recheck", "."], "report.json"),
        (["chek"], "chek"),
    ],
)
def test_bad_input_gets_a_message_and_exit_code_2(cli, claim_file, arguments, said):
    claim_file(TRUE)
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "")
    assert said in run.err


def test_help_lists_every_command_and_version_works(cli):
    listed = cli("--help").out
    assert all(name in listed for name in ("check", "prove", "explore", "explain", "recheck", "arq"))
    assert cli("--version").out.startswith("verifier 0.")


def test_a_terminal_gets_a_progress_bar_on_standard_error(cli, claim_file, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    run = cli("check", claim_file(TRUE), "--json")
    assert "checking" in run.err and run.json()["results"]
