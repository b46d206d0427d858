"""Claim objects, and the files that hold them."""

import re
import sys
import types

import pytest
from latex2mathml.converter import convert

from verifier.claim import Claim
from verifier.errors import InputError
from verifier.kernel.terms import num
from verifier.language import Lambda, Law, Pr, Table, integers, laws, reals, sequences
from verifier.loading import load_claims

(x,), (n,), (P,), (fading,) = reals("x"), integers("n"), sequences("P"), laws("fading")


def test_text_shares_the_variables_and_definitions_of_terms():
    a = Lambda(n, x * n, "a")
    claim = Claim("c", "a(n) >= P(1)", ["n >= 1, x > 0", a(n) > P(n)])
    assert claim.show is (a(n) >= P(1))
    assert claim.given == (n >= 1, x > 0, a(n) > P(n))
    assert "\\" not in convert(claim._repr_latex_().strip("$"))


def test_a_hint_takes_names_and_text():
    hint = {"P1": 6, "P2": "1/2", "fading": "rayleigh", n: 2.0}
    claim = Claim("c", Pr(x < P(n), x, fading) < 1, hint=hint)
    assert claim.hint == {P: Table([6, num(1) / 2]), fading: Law("gamma", 1), n: num(2)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"show": x == 1}, "claim `c`: show: this is Python's False"),
        ({"given": x + 1}, "given: `x + 1` is not a formula"),
        ({"given": [3]}, "not int"),
        ({"given": x > 0, "integers": "x"}, "an integer in one place"),
        ({"integers": ["2"]}, "not the name of a variable"),
        ({"expect": "prooved"}, "Did you mean `proved`?"),
        ({"hint": {"y": 1}}, "no such variable"),
        ({"hint": {"x": "1/2"}, "integers": "x"}, "kind, integer"),
        ({"proof": "obvious"}, "must be a function"),
        ({"id": ""}, "needs an id"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Claim(**{"id": "c", "show": "x > 0", **arguments})


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = set(sys.modules)

    def save(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    yield save
    for name in set(sys.modules) - before:
        if str(tmp_path) in str(getattr(sys.modules[name], "__file__", "")):
            del sys.modules[name]


CLAIM = '[[claim]]\nid = "a"\nshow = "x > 0"\n'


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(write, encoding, newline):
    text = 'format = 1\n[[Claim]]\nID\xa0= "é"\nGiven = "n > 0, x > 2×n"\nintegers = "n"\nSHOW = "x² > 0"\n'
    (claim,) = load_claims([write("a.toml", text.replace("\n", newline), encoding)])
    assert repr(claim) == "<Claim é: x**2 > 0, given n > 0, x > 2*n, n an integer>"
    assert claim.expect == "proved"


@pytest.mark.parametrize(("title", "encoding"), [("Граница", "cp1251"), ("Φράγμα", "cp1253")])
def test_another_code_page_is_not_read_as_western(write, title, encoding):
    with pytest.raises(InputError, match="line 4 is not text in a known encoding"):
        load_claims(write("a.toml", f'{CLAIM}title = "{title}"\n', encoding))


def test_an_id_is_the_same_however_its_accents_are_encoded(write):
    assert load_claims(write("a.toml", CLAIM.replace('"a"', '"e\u0301"')))[0].id == "\xe9"


def test_unrelated_keys_are_notes_and_decimals_stay_exact(write):
    notes = dict.fromkeys(
        [
            "why",
            "accept",
            "never",
            "counterexample",
            "note",
            "notes",
            "source",
            "author",
            "comment",
            "tags",
            "ref",
        ],
        "t",
    )
    text = CLAIM + "".join(f'{key} = "t"\n' for key in notes) + "hint = {x = -0.10000000000000000001}"
    (claim,) = load_claims(write("a.toml", text))
    assert claim.notes == notes
    assert claim.hint[x].data * 10**20 == -(10**19) - 1


@pytest.mark.parametrize(
    "key", ["givn", "gvien", "givens", "given2", "also_given", "assume", "Hypotheses", "assumtions", "where"]
)
def test_a_near_miss_never_drops_a_hypothesis(write, key):
    with pytest.raises(InputError, match=f"claim `a`: unknown key `{key}`. Did you mean `given`"):
        load_claims([write("a.toml", CLAIM + f'{key} = "x > 1"')])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no claims"),
        (CLAIM * 2, "duplicate id: `a`"),
        (CLAIM + 'except = "refuted"', "Did you mean `expect`?"),
        (CLAIM + 'given = "x > 1"\nGiven = "x > 2"', "given twice"),
        (CLAIM + 'given = "x > 1"\ngiven = "x > 2"\n', "line 5 is not valid TOML: this key is given twice"),
        (CLAIM + 'given = "x >"', "claim `a`: given: something is missing after `>`\n    x >\n       ^"),
        (CLAIM + "given = [true]", "must be text"),
        (CLAIM + "given = “x > 1”", "straight quotes"),
        (CLAIM + r'given = "x \le 1"', "single quotes"),
        (CLAIM + r'given = "\theta > 0"', "single quotes"),
        (CLAIM + '[claim.more]\ngiven = "x > 1"', "inside `more`"),
        (CLAIM + CLAIM.replace("claim", "cliam"), "would be ignored"),
        ('given = "x > 1"\n' + CLAIM, "outside any claim"),
        ("format = 2\n" + CLAIM, "format 2"),
        ('[[claim]]\nshow = "x > 0"', "claim 1: a claim needs an id"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=range(16),
)
def test_bad_files_name_the_place_and_the_cause(write, text, message):
    path = write("a.toml", text)
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        load_claims([path])
    assert str(caught.value).startswith(str(path))


def test_a_missing_file_gets_a_suggestion(write):
    with pytest.raises(InputError, match="Did you mean `mine.toml`"):
        load_claims([write("mine.toml", CLAIM).with_name("mine.tml")])


def test_a_claim_about_the_model_is_handed_on(write, monkeypatch):
    explore = types.SimpleNamespace(
        from_table=lambda fields, where: types.SimpleNamespace(**fields, where=where)
    )
    monkeypatch.setitem(sys.modules, "verifier.arq.explore", explore)
    path = write("a.toml", CLAIM + 'given = "pb > 0"\narq = {Channel = "long"}')
    (conjecture,) = load_claims([path])
    assert (conjecture.arq, conjecture.given, conjecture.where) == (
        {"channel": "long"},
        ("pb > 0",),
        str(path),
    )


HEAD = "from verifier import Claim\n"


def test_a_package_imports_its_own_files_and_each_claim_counts_once(write):
    folder = write("bounds/__init__.py", "").parent
    write("bounds/base.py", HEAD + "first = Claim('first', 'x > 0')\nmake = lambda id: Claim(id, 'x > 1')")
    more = write("bounds/more.py", "from .base import *\nz = make('z')\nsome = [first, make('y'), z]")
    assert [claim.id for claim in load_claims([more])] == ["z", "y"]
    assert [claim.id for claim in load_claims([folder, more])] == ["first", "z", "y"]
    assert load_claims([more])[0] is sys.modules["bounds.more"].z


def test_a_directory_passes_over_what_is_not_a_claim_file(write, monkeypatch):
    monkeypatch.setattr("builtins._", Claim("last-at-the-prompt", "x > 0"), raising=False)
    write("pyproject.toml", "[project]\nname = 'x'")
    write("script.py", "raise SystemExit")
    write("test_it.py", HEAD + "raise SystemExit")
    write("sub/random.py", HEAD + "c = Claim('b', 'x > 0')")
    assert [claim.id for claim in load_claims([write("a.toml", CLAIM).parent])] == ["a", "b"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Claim('a', 'x >')", "claim `a`: show: something is missing"),
        ("Claim('a', nothing)", "NameError"),
        ("Claim('a', 'x > 0', givn=[])", "TypeError"),
        ("def (", "invalid syntax"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_an_error_in_a_python_file_gives_its_line(write, line, message):
    path = write("faulty.py", HEAD + line)
    with pytest.raises(InputError, match=re.escape(f"{path}, line 2: {message}")):
        load_claims([path])
