"""The LaTeX commands that can be read, by what they stand for."""

import re

from verifier.syntax import lexer
from verifier.syntax.source import Source, Token, shorten
from verifier.syntax.vocabulary import DERIVATIVE, GREEK, INEXACT, ORDER, WITHOUT_UNITS

_SAME_AS = {
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    "<": "lt",
    ">": "gt",
    "*": "cdot times ast",
    "/": "div",
    "∈": "in",
    "∉": "notin",
    "∧": "land wedge &",
    "∨": "lor vee",
    "¬": "neg lnot",
    "⇒": "Rightarrow Longrightarrow implies",
    "⇔": "Leftrightarrow Longleftrightarrow iff",
    "∞": "infty",
    "|": "vert mid",
    "⌊": "lfloor",
    "⌋": "rfloor",
    "⌈": "lceil",
    "⌉": "rceil",
}
SYMBOLS = {name: lexer.SYMBOLS[symbol] for symbol, names in _SAME_AS.items() for name in names.split()}
SYMBOLS |= {"{": ("OPEN", "\\{"), "}": ("CLOSE", "\\}"), "lvert": ("OPEN", "|"), "rvert": ("CLOSE", "|")}
SYMBOLS |= {"lbrace": SYMBOLS["{"], "rbrace": SYMBOLS["}"], "lbrack": ("OPEN", "["), "rbrack": ("CLOSE", "]")}
SYMBOLS |= {"colon": ("COLON", ":"), "forall": ("CONDITION", "forall")}
SYMBOLS |= dict.fromkeys(["dots", "ldots", "cdots", "dotsc", "dotsb"], ("DOTS", "..."))
LETTERS = {name: name for name in GREEK.values()} | {"ell": "ell"}
LETTERS |= {f"var{name}": name for name in ("epsilon", "phi", "theta", "rho")}
FONTS = ["mathrm", "mathit", "mathsf", "text", "textrm", "textit", "mbox", "operatorname", "textnormal", "rm"]
NUMBER_SETS = {"R": "Reals", "Z": "Integers", "N": "Naturals"}
# By their letter and its script. Authors differ on whether a `plus` set holds 0.
_SIGNED = {
    "Reals_positive": "R>0 R++",
    "Reals_nonnegative": r"R\ge0",
    "Reals_plus": "R+",
    "Integers_positive": r"Z>0 Z++ Z\ge1 N>0 N+ N* N\ge1",
    "Integers_nonnegative": r"Z\ge0 N0 N\ge0",
    "Integers_plus": "Z+",
}
NUMBER_SETS |= {spelling: name for name, spellings in _SIGNED.items() for spelling in spellings.split()}
CONDITIONS = ("for", "if", "iff", "then", "implies", "otherwise", "where", "when", "with", "given")
# Set as text, these are no names.
LINKING = frozenset(
    """also almost as assuming at because but by even hence holds is let odd on provided since so
    subject surely that therefore thus unless until whereas while whence""".split()  # noqa: SIM905
)
# The words that may start a condition, each with the one that it counts as.
PHRASES = {word: word for word in ("for", "if", "when", "whenever", "where", "with")}
PHRASES |= dict.fromkeys(["for all", "for any", "for every", "for each"], "forall")
PHRASES |= dict.fromkeys(["otherwise", "Otherwise", "else", "elsewhere", "o w"], "otherwise")
ACRONYMS = frozenset(["SNR", "SINR", "snr", "sinr", "BER", "MSE", "MMSE", "mmse"])  # one name in italics too
_LACKING = {
    f"{DERIVATIVE}, or \\frac{{d}}{{dx}}": "partial nabla dot ddot",
    "it is read before E, P, R, Z, N and the 1 of an indicator": "mathbb",
    f'a law is given apart, as in random = ["X ~ Exponential(1)"]. Between numbers {INEXACT}': "sim",
    INEXACT: "approx simeq cong approxeq thickapprox lessapprox gtrapprox",
    ORDER: "ll gg lesssim gtrsim asymp propto",
    "a definition goes in `define`": "triangleq coloneqq equiv buildrel",
    f"a definition goes in `define`. As an approximation {INEXACT}": "doteq",
    "only a reference such as (a) over a relation is passed over": "stackrel overset underset",
    "write the base, as in \\log_2": "lg",
    "a styled letter needs a plain name of its own": "mathbf boldsymbol bm vec",
    WITHOUT_UNITS: "circ degree % si SI",
    "it is read in braces, as in {n \\choose k}": "choose over",
    "it needs a subscript, as in \\lim_{x \\to 0} or \\sup_{x > 0}": "lim inf sup",
    "write a limit of \\sup or \\inf": "liminf limsup",
    "a limit is written \\lim_{x \\to a} f": "to rightarrow",
    "give a variable's range as a hypothesis, or write ForAll(...) or Exists(...)": "forall exists",
}
ADVICE = {name: advice for advice, names in _LACKING.items() for name in names.split()}

_ESCAPES = dict(zip("\a\b\f\n\r\t\v", "abfnrtv", strict=True))
_ALSO_LOST = (
    "binom",
    "tbinom",
    "tfrac",
    "top",
    "tan",
    "tanh",
    "tag",
    "right",
    "bar",
    "tilde",
    "breve",
    "not",
    "nonumber",
    "rangle",
)
_COMMANDS = {*SYMBOLS, *LETTERS, *FONTS, *ADVICE, *_ALSO_LOST}


def refuse_lost_backslash(source: Source) -> None:
    r"""In a Python or TOML string "\theta" is a tab and `heta`."""
    text = source.text
    for found in re.finditer(f"([{''.join(_ESCAPES)}])([A-Za-z]+)", text):
        command = _ESCAPES[found[1]] + found[2]
        if command in ("nu", "ne"):  # or else a line that starts with u or e
            starts_line = found.start() > 0 and text[found.start() - 1] not in " +-*/^_=<>({["
            related = re.compile(r"[^\n]*([<>=≤≥≠∈]|\\[lgn]e|\bin\b)").match(text, found.end())
            if related and (starts_line or (found.start() == 0 and "\n" in text[1:])):
                continue
        if command in _COMMANDS or found[1] in "\a\b\f\v":
            message = (
                f"`\\{shorten(command)}` has lost its backslash to an escape:"
                ' write r"..." in Python, and single quotes in TOML'
            )
            raise source.error(message, Token("", "", *found.span()))
