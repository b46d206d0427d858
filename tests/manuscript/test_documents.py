"""Which text a label or a number leads to. The numbers here are those that pdflatex prints."""

import re

import pytest

from verifier import manuscript
from verifier.errors import InputError
from verifier.manuscript.tokens import text_of
from verifier.syntax.declarations import Declarations

E = r"\begin{equation}%s\end{equation}"
A, B, C = (E % f"{name}=1" for name in "abc")


@pytest.fixture
def read(tmp_path):
    def document(body, preamble="", kind="{article}", **files):
        for name, content in files.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        head = rf"\documentclass{kind}\usepackage{{amsmath}}{preamble}\begin{{document}}"
        (tmp_path / "p.tex").write_text(f"{head}\n{body}\n\\end{{document}}\n{E % 'after=1'}")
        return manuscript.read(tmp_path / "p.tex", "p.tex")

    return document


def plain(equation):
    return re.sub(r"[\s&$]|\\\\", "", manuscript.formula(equation))


def numbers(document):
    """Each formula's first letter with its number, or with `?` if that is in doubt."""
    found = (
        re.sub(r"\\\w+|\W", "", text_of(e.tokens))[:1] + ("?" if e.row.doubt else e.row.number)
        for e in document.equations
    )
    return " ".join(found)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (r"\[a=1\] $x$$y$ $$b=\text{$1$}$$ \begin{equation*}c=1\end{equation*}" + A, "a b c a1"),
        (
            r"\begin{gather}a=1\\*b=1\notag\\[2pt]c=1\end{gather}\begin{multline}a=1\\+2\end{multline}",
            "a1 b c2 a3",
        ),
        (
            r"\begin{alignat}{2}a&=1\tag{S}\\b&=1\end{alignat}\begin{flalign*}c&=1\tag*{(T)}\end{flalign*}",
            "aS b1 cT",
        ),
        (r"\begin{IEEEeqnarray}{rCl}a&=&1\IEEEnonumber\\b&=&1\end{IEEEeqnarray}", "a b1"),
        (r"\begin{IEEEeqnarray*}{rCl}a&=&1\\b&=&1\IEEEyesnumber\end{IEEEeqnarray*}", "a b1"),
        (r"\begin{eqnarray}a&=&1\\\end{eqnarray}" + B, "a1 2 b3"),
        (r"\begin{eqnarray}a&=&1\nonumber\\\end{eqnarray}" + B, "a1 b2"),
        (r"\begin{align}a&=\sum_{\substack{i\\j}}\begin{cases}1\\2\end{cases}\end{align}" + B, "a1 b2"),
        (E % r"a=1\nonumber" + B, "a b1"),
        (rf"{A}\begin{{subequations}}{B}{C}\end{{subequations}}{A}", "a1 b2a c2b a3"),
        (rf"{A}\setcounter{{equation}}{{7}}{B}\addtocounter{{equation}}{{-2}}{C}", "a1 b8 c7"),
        (
            rf"{A}\newcounter{{t}}\setcounter{{t}}{{\value{{equation}}}}\setcounter{{equation}}{{5}}{B}"
            rf"\setcounter{{equation}}{{\value{{t}}}}{C}",
            "a1 b6 c2",
        ),
        (r"\begin{align*}a&=1\addtocounter{equation}{1}\tag{\theequation}\end{align*}" + B, "a1 b2"),
        (
            rf"\numberwithin{{equation}}{{section}}\section{{S}}{A}\section*{{T}}{B}\appendix\section{{U}}{C}",
            "a1.1 b1.2 cA.1",
        ),
        (rf"{A}\renewcommand{{\theequation}}{{S\roman{{equation}}}}{B}", "a1 bSii"),
        # What is not printed is not counted.
        (f"% {A}\n100\\% {B}", "b1"),
        (
            rf"\begin{{verbatim}}{A}%\end{{verbatim}}\verb|\[|\url{{a%b}}\begin{{comment}}{A}\end{{comment}}{B}",
            "b1",
        ),
        (rf"\excludecomment{{old}}\begin{{old}}{A}\end{{old}}{B}", "b1"),
        (rf"\iffalse\ifx\a\b{A}\fi $\iff$ {A}\else{B}\fi\if0 {A}\fi", "b1"),
        (rf"\newif\iflong\longtrue\iflong{A}\else{B}\fi\longfalse\iflong{A}\fi{C}", "a1 c2"),
        (
            rf"\newcommand{{\cut}}[1]{{}}\newcommand{{\new}}[1]{{\textcolor{{red}}{{#1}}}}\cut{{{A}}}\new{{{B}}}",
            "b1",
        ),
        (r"\def\be{\begin{equation}}\def\ee{\end{equation}}\let\nn\nonumber\be a=1\nn\ee\be b=1\ee", "a b1"),
        (r"\newenvironment{rows}{\align}{\endalign}\begin{rows}a&=1\\b&=1\end{rows}", "a1 b2"),
        # What cannot be followed leaves the count in doubt, until it is set.
        (rf"{A}\ifnum\x>1 {B}\fi{C}\setcounter{{equation}}{{4}}{A}", "a1 b? c? a5"),
        (rf"\ifthenelse{{\x}}{{{A}}}{{}}{B}", "a? b?"),
        (rf"\ifpdf\else\fi\ifthenelse{{\x}}{{yes}}{{no}}{A}", "a1"),
        (rf"{A}\input{{gone}}{B}", "a1 b?"),
        (E % r"a=\ifpdf 1\fi" + E % r"b=1\ifpdf\nonumber\fi" + C, "a1 b c?"),
        (rf"\begin{{numcases}}{{x=}}1\\2\end{{numcases}}{A}", "a?"),
        (rf"\setcounter{{equation}}{{\numexpr1+1}}{A}", "a?"),
        (rf"\newtheorem{{thm}}[equation]{{Theorem}}{A}", "a?"),
        (rf"\newtheorem{{thm}}{{Theorem}}[section]\newtheorem{{lem}}[thm]{{Lemma}}{A}", "a1"),
        (rf"\counterwithin*{{equation}}{{part}}{A}", "a?"),
        (rf"\mathtoolsset{{showonlyrefs}}{A}", "a?"),
        (r"\begin{IEEEeqnarray}{c}a=1\IEEEyessubnumber\end{IEEEeqnarray}" + B, "a? b?"),
        (E % r"a=1\setcounter{equation}{5}", "a?"),
        (rf"\input{{gone}}\begin{{subequations}}{A}\end{{subequations}}", "a?"),
    ],
)
def test_numbers(read, body, expected):
    assert numbers(read(body)) == expected


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        (
            "{book}",
            rf"\frontmatter\chapter{{P}}\mainmatter\chapter{{C}}{A}\appendix\chapter{{D}}{B}",
            "a1.1 bA.1",
        ),
        ("{IEEEtran}", rf"\section{{S}}{A}\appendices\section{{T}}{B}", "a1 b2"),
        (
            "{IEEEtran}",
            rf"\numberwithin{{equation}}{{section}}\section{{S}}{A}\appendices\section{{T}}{B}",
            "aI.1 bA.1",
        ),
        ("[onecolumn]{IEEEtran}", rf"\ifCLASSOPTIONtwocolumn{A}\else{B}\fi", "b1"),
        ("{elsarticle}", rf"{A}\appendix\section{{T}}{B}", "a1 bA.1"),
        ("{revtex4-2}", rf"{A}\appendix\section{{T}}{B}", "a1 b?"),
        ("{scrartcl}", rf"\numberwithin{{equation}}{{section}}\section{{S}}{A}\section*{{T}}{B}", "a1.1 b?"),
        ("{unheard}", E % r"a=1\stepcounter{equation}\tag{\theequation}", "a?"),
        ("{unheard}", A, "a?"),
    ],
)
def test_classes(read, kind, body, expected):
    assert numbers(read(body, kind=kind)) == expected


@pytest.mark.parametrize(
    ("preamble", "typed", "expected"),
    [
        (r"\newcommand*\f[2][2]{#2^#1}", r"\f{x}=\f[3]y", "x^2=y^3"),
        (r"\def\f(#1,#2){#2-#1}", r"\f(a,{b})", "{b}-a"),
        (
            r"\newcommand{\a}{x}\providecommand{\a}{y}\providecommand{\b}{z}\providecommand{\ln}{w}",
            r"\a\b\ln",
            r"xz\ln",
        ),
        (r"\def\a{x}\let\b=\a\edef\c{\a}\def\d{\a}\def\a{y}", r"\b\c\d", "xxy"),
        (r"\let\old\log\renewcommand{\log}{\old_2}", r"\log x", r"\log_2x"),
        (r"\DeclareMathOperator*{\erfc}{erfc}", r"\erfc(x)", r"\operatorname{erfc}(x)"),
        (r"\DeclarePairedDelimiter\abs{|}{|}", r"\abs*{x}\abs[\big]{y}", r"\left|x\right|\left|y\right|"),
        (r"\def\a{x+y}\def\b{\ensuremath{z}\xspace}", r"\frac\a\b", r"\frac{x+y}{z}"),
        (r"\def\a{x}{\def\a{y}\gdef\b{z}}\begin{center}\def\a{w}\end{center}", r"\a\b", "xz"),
        (r"\NewDocumentCommand{\f}{m m}{#2-#1}", r"\f{a}b", "b-a"),
        (r"\AtBeginDocument{\def\a{y}}\def\a{x}", r"\a", "y"),
        (r"\makeatletter\def\a@b{x}\def\a{\a@b}\makeatother", r"\a", "x"),
        (r"\ifx\a\undefined\def\a{x}\fi\ifdefined\a\else\def\a{y}\fi", r"\a", "x"),
        (
            r"\def\each#1{\ifx\each#1\else\expandafter\def\csname v#1\endcsname{#1_0}"
            r"\expandafter\each\fi}\each ab\each",
            r"\va\vb",
            "a_0b_0",
        ),
    ],
)
def test_macros(read, preamble, typed, expected):
    assert plain(manuscript.find(read(E % typed, preamble), "1")) == expected


def test_a_macro_means_what_it_did_at_that_place(read):
    document = read(E % r"\a" + r"\renewcommand{\a}{y}" + E % r"\a", r"\newcommand{\a}{x}")
    assert [plain(equation) for equation in document.equations] == ["x", "y"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (r"$\def\a{y}$" + E % r"\a\label{a}", "inside the inline mathematics"),
        (r"\foreach \b/\a in {1/2, 3/4} {" + E % r"\a\label{a}" + "}", "foreach"),
        (r"\foreach \a in \list {" + E % r"\a\label{a}" + "}", "foreach"),
    ],
)
def test_a_local_meaning_is_never_taken_for_the_outer_one(read, body, message):
    with pytest.raises(InputError, match=message):
        plain(manuscript.find(read(body, r"\def\a{x}"), "a"))


@pytest.mark.parametrize(
    "before", [r"$$\def\a{y}$$", r"\(\def\a{y}\)", r"$\a$", r"\tikz{\foreach \a in {1,2} \draw (\a,0);}"]
)
def test_a_local_meaning_ends_with_its_mathematics_or_its_loop(read, before):
    assert plain(manuscript.find(read(before + E % r"\a", r"\def\a{x}"), "1")) == "x"


def test_a_display_in_a_loop_costs_the_numbers_after_it(read):
    with pytest.raises(InputError, match="foreach"):
        manuscript.find(read(r"\foreach \k in {1,2} {" + A + "}" + B), "2")


@pytest.mark.parametrize(
    ("preamble", "message"),
    [
        (r"\def\a{\a x}", r"`\\a` at p.tex:2 calls itself"),
        (r"\def\w#1{#1#1}\def\a{\w\w}", "calls itself"),
        (r"\def\w#1{#1#1#1#1#1#1#1#1}\def\a{\w{\w{\w{\w{\w{\w{\w{\w x}}}}}}}}", "the limit is 50,000 tokens"),
        (r"\ifpdf\def\a{x}\else\def\a{y}\fi", r"`\\a` has two meanings"),
        (r"\def\a{x}\ifthenelse{\b}{\renewcommand{\a}{y}}{}", r"`\\a` has two meanings"),
        (r"\def\a{x}\RenewDocumentCommand{\a}{s}{y}", "arguments other than `m`"),
        (r"\def\a{x}\patchcmd{\a}{x}{y}{}{}", "which is not read"),
        (r"\def\a{x}\gappto\a{y}", "which is not read"),
        (r"\newcommand\a{x}\newcommand\a{y}", "a second time"),
    ],
)
def test_a_macro_that_cannot_be_followed_costs_only_its_own_display(read, preamble, message):
    document = read(E % r"\a=1\label{a}" + E % r"b=1\label{b}", preamble)
    with pytest.raises(InputError, match=message):
        plain(manuscript.find(document, "a"))
    assert plain(manuscript.find(document, "b")) == "b=1"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            r"a&=b\nonumber\\&\stackrel{(a)}{\le}c\nonumber\\&\quad-d",
            {"1": r"a=b\stackrel{(a)}{\le}c\quad-d"},
        ),
        (
            r"\label{x}&a\nonumber\\&=(b\nonumber\\&\quad c)\label{y}",
            {"x": r"a=(b\quadc)", "y": r"a=(b\quadc)"},
        ),
        (r"a&=b\\c&=d\\-e&<f", {"1": "a=b", "2": "c=d", "3": "-e<f"}),
        (r"a&=b\\\intertext{and so $x=1$}&\le c", {"1": "a=b", "2": r"a=b\lec"}),
        (r"a&=b\label{x}\\&\le c\nonumber", {"x": r"a=b\lec"}),
        (r"a&=b,\nonumber\\&\forall a>0", {"1": r"a=b,\foralla>0"}),
        (r"a&<b&&\text{by Jensen for $a>0$}", {"1": r"a<b\qquad\text{byJensenfora>0}"}),
        (r"a&=b\\\text{or }c&=d\nonumber", {"1": r"a=b\text{or}c=d"}),
        (r"a&=b\vee\nonumber\\c&=d", {"1": r"a=b\veec=d"}),
        (r"a&=b\text{ for}\\b&>1\nonumber", {"1": r"a=b\text{for}b>1"}),
        (r"a&=b&c&=d", {"1": r"a=b\qquadc=d"}),
        (r"a&=b\\ [ab]&=c\\\text{SNR}&=d", {"2": "[ab]=c", "3": r"\text{SNR}=d"}),
        (r"a&<b,\\&a>0\nonumber", {"1": "a<b,a>0"}),
        (r"a&<b&&\text{(by Jensen)}\nonumber\\&<c&&\text{if }c>0", {"1": r"a<b<c\qquad\text{if}c>0"}),
    ],
)
def test_chains(read, rows, expected):
    document = read(rf"\begin{{align}}{rows}\end{{align}}")
    assert {name: plain(manuscript.find(document, name)) for name in expected} == expected


@pytest.mark.parametrize(
    ("body", "name", "message"),
    [
        (r"\begin{align}a&=b\\&+c\end{align}", "1", "goes on at p.tex:2"),
        (r"\begin{align}a&<b\\&<c,\quad a>0\end{align}", "1", "goes on"),
        (r"\begin{align}&a=b\\&-c=d\end{align}", "2", "or start another formula"),
        (r"\begin{align}a&=b\label{x}\nonumber\\c&=d\end{align}", "x", "names the next number"),
        (r"\begin{align}a&=b\\\end{align}", "2", "its line is empty"),
        (E % r"a\label{x}" + "\n" + r"\section{S}\label{x}", "x", "more than once: at p.tex:2, p.tex:3"),
        (r"\section{S}\label{x}", "x", "in no display"),
        (A + r"\setcounter{equation}{0}" + B, "1", "ambiguous"),
        (A + E % r"b\label{1}", "1", r"Write `\(1\)` for the number"),
        (rf"\begin{{subequations}}\label{{x}}{A}{B}\end{{subequations}}", "x", r"\(1a\) at .* or \(1b\)"),
        (r"\input{gone}" + A, "1", "not sure at p.tex:2: .* names `gone`, which is missing"),
        (r"\begin{equation}a=1\label{x}", "x", "never closed"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(read, body, name, message):
    with pytest.raises(InputError, match=message):
        plain(manuscript.find(read(body), name))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        *(
            (typed, "does not print")
            for typed in (r"c-\s", r"\s^2", r"\frac12{\s}", r"1/\s", r"\ln\s", "{2x}^2")
        ),
        ("x^{(k+1)}", "is a power"),
        ("x^{[k+1]}", "is a power"),
        ("P^{LB}", "is a product"),
        (r"Q(1-p)+\bar Q", "is a function before a bracket"),
        (r"\operatorname{C}x", "The operator `C`"),
        ("I_{2-1}(x)+I_{2+1}", "Bessel"),
        ("p_{2-1}(x)", "no function"),
        ("E_0(r)", "exponential integral"),
        ("K_1(2x)+K_2", "Bessel"),
        ("K_1(d/r)^{-a}", "Bessel"),
    ],
)
def test_a_reading_that_print_leaves_open_is_refused(read, typed, message):
    (equation,) = read(E % f"y={typed}", r"\def\s{{a+b}}").equations
    with pytest.raises(InputError, match=message):
        manuscript.statement_of(equation, (), Declarations())


def test_a_missing_file_may_have_changed_the_macros_before_it(read):
    uses = E % r"\a\notag\label{a}" + E % r"\b\notag\label{b}"
    document = read(uses, r"\def\a{x}\input{gone}\def\b{y}")
    with pytest.raises(InputError, match="may have changed"):
        plain(manuscript.find(document, "a"))
    assert plain(manuscript.find(document, "b")) == "y"
    document = read(r"\begin{figure}\input{gone}\end{figure}" + uses, r"\def\a{x}")
    assert plain(manuscript.find(document, "a")) == "x"


def test_a_cell_is_a_group_and_a_condition_below_has_a_note(read):
    first, second = read(r"\begin{align}\def\a{y}\a&<n!=c\\\a&<1,x>0\end{align}", r"\def\a{x}").equations
    assert (plain(first), plain(second)) == ("y<n!=c", "x<1,x>0") and "! =" in manuscript.formula(first)
    assert "is not read as one on this formula" in first.cautions[0] and not second.cautions


def test_other_files_are_read_however_they_were_saved(read):
    document = read(
        "\\input{in/one}\\include{two}\\input three.tex \\import{in/}{four}",
        r"\usepackage{graphicx,mine}",
        mine_sty="\\newcommand{\\a}{x}\\endinput\n\\def\\a{y}",
        in__one_tex=f"\ufeffé\r\n\r\n{A}".encode(),
        two_tex=f"déjà\r{B}".encode("latin-1"),
        three_tex=C.encode("utf-16"),
        in__four_tex=r"\input{five}",
        in__five_tex="é".encode() + b"\xff" + (E % r"\a").encode(),
    )
    places = [(equation.place, plain(equation)) for equation in document.equations]
    assert places == [
        ("in/one.tex:3", "a=1"),
        ("two.tex:2", "b=1"),
        ("three.tex:1", "c=1"),
        ("in/five.tex:1", "x"),
    ]


def test_a_file_that_reads_itself_is_refused(read):
    with pytest.raises(InputError, match=r"`\\input` at b.tex:1 reads a.tex inside itself"):
        read(r"\input{a}", a_tex=r"\input{b}", b_tex=r"\input{a}")
    with pytest.raises(InputError, match="1,000 files"):
        read(r"\input{a}" * 40, a_tex=r"\input{b}" * 40, b_tex="")


def test_only_a_whole_document_has_numbers(read, tmp_path):
    part = rf"\documentclass[p]{{subfiles}}\begin{{document}}{A}\end{{document}}" + f"\n{C}"
    assert numbers(read(r"\subfile{one}\input{two}", one_tex=part, two_tex=B)) == "a1 b2"
    assert numbers(manuscript.read(tmp_path / "two.tex", "two.tex")) == "b?"
    assert numbers(read(A, r"\makeatletter\let\c@thm\c@equation")) == "a?"


def test_a_file_that_appears_is_read_at_the_next_run(read):
    assert numbers(read(r"\input{late}" + B)) == "b?"
    assert numbers(read(r"\input{late}" + B, late_tex=A)) == "a1 b2"
