"""Claims that take their formulas from a manuscript."""

import json
import tomllib

import pytest

from verifier import Claim
from verifier.cli.scan import scan
from verifier.deciding.decide import decide
from verifier.errors import InputError
from verifier.limits.settings import Settings
from verifier.loading import load_claims
from verifier.report import markdown, page
from verifier.report.document import Report
from verifier.syntax import statement_to_text

PAPER = r"""\documentclass{article}
\newcommand{\snr}{\gamma_0} \newcommand{\nt}{n_t} \renewcommand{\theta}{t}
\begin{document}
\input{parts/Body}
\end{document}
"""
BODY = r"""Since
\begin{align}
  (\snr + 1)^2 &= \snr^2 + 2\snr + 1 \nonumber \\
     % a comment
     &\ge 4\snr \nonumber \\
     &\ge 3\snr. \label{eq:chain}
\end{align}
\begin{equation} xy = yx \label{a "b" \#c} \end{equation}
\begin{equation} x +
  \unheard y > 0 \label{eq:bad} \end{equation}
\begin{equation} \sum_{k=1}^{\nt} 1 = \nt \end{equation}
"""


@pytest.fixture(autouse=True)
def paper(tmp_path, monkeypatch):
    (tmp_path / "parts").mkdir()
    (tmp_path / "paper.tex").write_text(PAPER)
    (tmp_path / "parts/Body.tex").write_text(BODY)
    monkeypatch.chdir(tmp_path / "parts")
    return tmp_path / "paper.tex"


def loaded(paper, *claims, top='tex = "paper.tex"'):
    file = paper.with_name("my.claims.toml")
    file.write_text(top + "".join(f'\n[[claim]]\nid = "c{n}"\n{c}' for n, c in enumerate(claims)))
    return load_claims(file)


def text(claim):
    return statement_to_text(claim.statement)


@pytest.mark.parametrize("name", ['"eq:chain"', "1", '"1"', '"(1)"', r"'\eqref{eq:chain}'"])
def test_a_label_or_a_number_names_the_chain(paper, name):
    (claim,) = loaded(paper, f"equation = {name}\ngiven = ['\\snr > 0']")
    typed = Claim(
        "c", "(gamma_0 + 1)^2 == gamma_0^2 + 2*gamma_0 + 1 >= 4*gamma_0 >= 3*gamma_0", "gamma_0 > 0"
    )
    assert claim.statement == typed.statement
    assert claim.place == "eq:chain (1) at parts/Body.tex:3-6"


def test_an_edit_changes_the_verdict_and_the_failure_names_the_line_of_its_link(paper):
    table, settings = "equation = 1\ngiven = '\\snr > 0'", Settings(timeout=20)
    assert decide(loaded(paper, table)[0], settings).verdict == "proved"
    (paper.parent / "parts/Body.tex").write_text(BODY.replace(r"\ge 4", r"\ge 5"))
    result = decide(loaded(paper, table)[0], settings)
    assert (result.verdict, result.to_json()["links"][0]["place"]) == ("refuted", "parts/Body.tex:5")
    report = Report([result], settings, lambda _: "verifier check")
    for shown in (str(result), markdown.render(report), page.render(report)):
        assert "ink 2 fails at parts/Body.tex:5" in shown and str(paper.parent) not in shown
    assert str(paper.parent) not in json.dumps(report.to_json())


def test_a_formula_that_cannot_be_read_is_refused_at_its_own_line(paper):
    with pytest.raises(InputError, match=r"claim `c0`: parts/Body.tex:10: the command `\\unheard`"):
        loaded(paper, 'equation = "eq:bad"')


def test_a_display_is_latex_even_with_no_command(paper):
    assert text(loaded(paper, "equation = 2")[0]) == "x*y == y*x"


def test_macros_serve_in_every_text(paper):
    declared = r"""equation = 4
integers = ['\nt']
define = ['\snr = 2 \nt']
random = ['X ~ Exponential(rate=\snr)']
given = ['\mathbb{E}[X] > \theta']
hint = {'\nt' = 1, t = 0}"""
    (claim,) = loaded(paper, declared)
    assert claim.integers == ("n_t",) and "E[X] > t" in text(claim)
    assert {x.name for x in claim.hint} == {"n_t", "t"}


def test_python_takes_the_same_keys_and_shows_no_absolute_path(paper):
    claim = Claim("c", tex=paper, equation=2, place="Lemma 1")
    assert text(claim) == "x*y == y*x" and claim.place.endswith("(2) at parts/Body.tex:8")
    assert (
        text(Claim("c", r"\snr > 0", tex="paper.tex", source=str(paper.with_name("c.py")))) == "gamma_0 > 0"
    )
    with pytest.raises(InputError, match="needs `show`"):
        Claim("c", equation=2)


def test_beside_show_both_keys_stay_notes(paper):
    old = "show = '\\theta > 0'\nequation = 2"
    first, second = loaded(paper, old, old + "\ntex = 'x \\ge 0'")
    assert text(first) == text(second) == "theta > 0"
    assert second.notes == {"equation": 2, "tex": r"x \ge 0"}
    assert text(loaded(paper, old, top='tex = "gone.tex"')[0]) == "theta > 0"


def test_beside_show_macros_serve_where_the_file_relies_on_them(paper):
    assert text(loaded(paper, r"show = '\snr > 0'")[0]) == "gamma_0 > 0"
    assert text(loaded(paper, r"show = '\theta > 0'", "equation = 2")[0]) == "t > 0"


@pytest.mark.parametrize(
    ("table", "top", "message"),
    [
        ("equation = 1", "", 'add tex = "paper.tex"'),
        ("equation = 1", 'tex = "gone.tex"', "gone.tex: there is no such manuscript"),
        ('equation = 1\ntex = "gone.tex"', 'tex = "paper.tex"', "gone.tex: there is no such manuscript"),
        ('equation = "eq:chian"', 'tex = "paper.tex"', "Did you mean `eq:chain`"),
        ("equation = 9", 'tex = "paper.tex"', "paper.tex has no equation `9`"),
        ('equation = 1\n[[clam]]\nid = "b"\nequation = 2', 'tex = "paper.tex"', "would be ignored"),
        ("equation = [1]", 'tex = "paper.tex"', "`equation` must be text"),
    ],
)
def test_bad_keys_are_explained(paper, table, top, message):
    with pytest.raises(InputError, match=message):
        loaded(paper, table, top=top)


def test_scan_lists_each_display_and_drafts_claims_that_load(paper, capsys):
    scan(paper)
    listing, draft = capsys.readouterr().out, paper.parent / "parts/paper.claims.toml"
    assert "parts/Body.tex:3-6  eq:chain (1)" in listing and "x*y == y*x" in listing
    assert "not read: parts/Body.tex:10: the command" in listing
    assert tomllib.loads(draft.read_text())["tex"] == "../paper.tex"
    assert [claim.id for claim in load_claims(draft)] == ["eq:chain", r'a "b" \#c', "4"]
    assert '# equation = "eq:bad"' in draft.read_text()


def test_scan_replaces_no_file(paper, capsys):
    draft = paper.parent / "parts/paper.claims.toml"
    draft.write_text("mine")
    scan(paper)
    assert "left as it is" in capsys.readouterr().err
    with pytest.raises(InputError, match="exists"):
        scan(paper, draft)
    assert draft.read_text() == "mine"


def test_scan_drafts_a_claim_that_lacks_only_its_laws(paper, capsys):
    (paper.parent / "parts/Body.tex").write_text(
        r"\[\Pr(a S > T) \le \Pr(a > 0) T\tag{1}\] \[\Pr(aS > T) \le T/a \tag{2}\]"
    )
    scan(paper)
    assert "a law for S, a: Pr(a*S > T) <= Pr(a > 0)*T" in capsys.readouterr().out
    draft = paper.parent / "parts/paper.claims.toml"
    head, _, table = draft.read_text().rpartition("# [[claim]]")
    draft.write_text(f"{head}[[claim]]" + table.replace("# ", "").replace("...", "Exponential(1)"))
    assert text(load_claims(draft)[0]).startswith("Pr(a*S > T) <= T/a")
