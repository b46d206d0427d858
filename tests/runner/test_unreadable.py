"""A claim that cannot be read is reported, never misread, and stops no other."""

import json
from pathlib import Path

import pytest

from verifier import InputError
from verifier.loading import load_claims


def claim(name, rest='show = "x >= x"'):
    return f'[[claim]]\nid = "{name}"\n{rest}\n'


def read(path, text):
    path.write_text(text, encoding="utf-8")
    errors = []
    claims = load_claims(path, errors=errors)
    if errors:
        with pytest.raises(InputError):
            load_claims(path)
    return [c.id for c in claims], errors


@pytest.mark.parametrize(
    ("middle", "cause"),
    [
        (claim("bad", 'show = "x >"'), "something is missing"),
        (claim("bad", r'show = "x \le 1"'), "line 6 is not valid TOML"),
        (claim("bad", 'show = "x > 0'), "line 6 is not valid TOML"),
        (claim("bad", 'show = "x > 0"\ngivn = "x > 1"'), "Did you mean `given`"),
        (claim("bad").replace("claim", "cliam"), "would be ignored"),
    ],
)
def test_the_rest_of_a_toml_file_is_read(tmp_path, middle, cause):
    ids, (error,) = read(tmp_path / "a.toml", claim("a") + middle + claim("z"))
    assert (ids, error.id) == (["a", "z"], "bad") and cause in error.message


@pytest.mark.parametrize("top", ['given = "x > 0"', "given = x > 0", '[all]\ngiven = "x > 0"', "format = 2"])
def test_what_may_bear_on_every_claim_refuses_the_file(tmp_path, top):
    ids, (error,) = read(tmp_path / "a.toml", f"{top}\n{claim('a')}")
    assert (ids, error.id) == ([], None)


@pytest.mark.parametrize(
    ("lines", "ids", "failed"),
    [
        ("some = [Claim('bad', 'x >'), Claim('b', 'x >= x')]", "abz", ["bad"]),
        ("some = [Claim(n, s) for n, s in [('bad', 'x >'), ('b', 'x >= x')]]", "abz", ["bad"]),
        ("b = Claim('bad', nothing)", "az", ["bad"]),
        ("given = [1/0]", "a", [None, "z"]),  # z must not get the earlier hypotheses
        ("given.append(1/0)", "a", [None]),
        ("def (", "", [None]),
    ],
)
def test_the_rest_of_a_python_file_is_read_unless_it_might_change(tmp_path, lines, ids, failed):
    text = f"from verifier import Claim\ngiven = []\na = Claim('a', 'x >= x')\n{lines}\n"
    found, errors = read(tmp_path / "my-claims.py", text + "z = Claim('z', 'x >= x', given)")
    assert (found, [error.id for error in errors]) == (list(ids), failed)
    assert "line 4" in errors[0].message


def test_check_reports_errors_apart_and_exits_with_2(cli):
    Path("a.toml").write_text(claim("<b>", 'show = "x >"') + claim("good") + claim("good"))
    Path("b.claims.toml").write_text("not TOML")
    run = cli("check", ".", "--json", "--out", "out")
    assert run.code == 2 and run.err.count("error: ") == 3
    for data in (run.json(), json.loads(Path("out/report.json").read_text())):
        assert [(r["id"], r["verdict"]) for r in data["results"]] == [("good", "proved")]
        places = [(e["file"], e["id"]) for e in data["errors"]]
        assert places == [("a.toml", "<b>"), ("a.toml", "good"), ("b.claims.toml", None)]
    for page in ("report.md", "report.html"):
        assert "claim `&lt;b&gt;`: show: something is missing" in Path("out", page).read_text()
    assert cli("recheck", "out").code == 0
    assert "1 proved. Not checked: 3 that could not be read." in cli("check", ".").out


@pytest.mark.parametrize("command", [["check", "a.toml", "--only"], ["explain"]])
def test_only_the_chosen_claims_count(cli, command):
    Path("a.toml").write_text(claim("bad", 'show = "x >"') + claim("good"))
    rest = ["a.toml"] * (command == ["explain"])
    assert [cli(*command, name, *rest).code for name in ("good", "bad")] == [0, 2]


@pytest.mark.parametrize(
    "line",
    [
        'let = "c = 2"',
        'let = ["c > 0"]',
        "let = {c = 2}",
        'let = [{name = "c", value = 2}]',
        'where = "c = 2"',
        'definitions = ["c := 2"]',
        'defien = "c = 2"',
        r"random_variables = ['X \sim N(0, 1)']",
        'distribution = {X = "Exponential(1)"}',
        'more = {define = "c = 2"}',
        'such_that = "x > 0"',
        '"s.t." = ["x > 0"]',
        'for_all = "x in (0, 1]"',
        'ranges = {x = "[0, 1]"}',
        'positive = ["x"]',
    ],
)
@pytest.mark.parametrize("layout", ["{claim}{line}", "{line}\n{claim}"])
def test_mathematics_never_becomes_a_note(tmp_path, line, layout):
    ids, (error,) = read(tmp_path / "a.toml", layout.format(claim=claim("a"), line=line))
    assert not ids and "states mathematics" in error.message


@pytest.mark.parametrize(
    "line",
    [
        'why = "x = 0 is tight"',
        'let = "the reader beware"',
        'definition = "Definition~3"',
        "random_seed = 3",
        'range = "Chernoff, as in (3)"',
        "positive = true",
        'notation = {x = "the gain"}',
        'meta = {where = "Section 2", random = false}',
    ],
)
@pytest.mark.parametrize("layout", ["{claim}{line}", "{line}\n{claim}"])
def test_a_harmless_note_loads(tmp_path, line, layout):
    assert read(tmp_path / "a.toml", layout.format(claim=claim("a"), line=line)) == (["a"], [])


def test_a_row_holds_only_in_a_run_of_every_claim(cli, claim_file):
    def outcome(*claims, options=()):
        name = claim_file({"id": "a", "show": "1 < 2", "part_of": ["Lemma 1"]}, *claims)
        return cli("check", name, "--json", "--jobs", 1, *options).json()["summary"]["statements"][0][
            "outcome"
        ]

    assert outcome() == "holds"
    assert outcome({"id": "b", "show": "1 <"}) == "not fully checked"
    assert outcome({"id": "b", "show": "1 < 3"}, options=["--only", "a"]) == "not fully checked"
