"""The LaTeX commands that can be read, by what they stand for."""

import re

from verifier.syntax import lexer
from verifier.syntax.source import Source, Token, shorten
from verifier.syntax.vocabulary import DERIVATIVE, GREEK, ORDER, WITHOUT_UNITS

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
    "∧": "land wedge",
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
LETTERS = {name: name for name in GREEK.values()} | {"ell": "ell"}
LETTERS |= {f"var{name}": name for name in ("epsilon", "phi", "theta", "rho")}
FONTS = ["mathrm", "mathit", "mathsf", "text", "textrm", "textit", "mbox", "operatorname"]
ACCENTS = ["bar", "hat", "tilde", "overline", "widehat", "widetilde"]
NUMBER_SETS = {"R": "Reals", "Z": "Integers", "N": "Naturals"}
CONDITIONS = ("for", "if", "iff", "then", "implies", "otherwise", "where", "when", "with", "given")
ACRONYMS = frozenset(["SNR", "SINR", "snr", "sinr", "BER", "MSE", "MMSE", "mmse"])  # one name in italics too
_LACKING = {
    f"{DERIVATIVE}, or \\frac{{d}}{{dx}}": "partial nabla dot ddot",
    "it is read before E, P, R and Z; an indicator is If(event, 1, 0)": "mathbb",
    'a law is given apart, as in random = ["X ~ Exponential(1)"]': "sim",
    ORDER: "ll gg lesssim gtrsim asymp",
    "write the base, as in \\log_2": "lg",
    f"a styled letter needs a plain name of its own; {ORDER}": "mathcal",
    "a styled letter needs a plain name of its own": "mathbf boldsymbol bm vec mathfrak mathscr",
    WITHOUT_UNITS: "circ degree % si SI",
    "write \\binom{n}{k}": "choose",
    "write Sum(term, (k, low, high))": "dots ldots cdots",
    "it needs a subscript, as in \\lim_{x \\to 0} or \\sup_{x > 0}": "lim inf sup",
    "write a limit of \\sup or \\inf": "liminf limsup",
    "a limit is written \\lim_{x \\to a} f": "to rightarrow",
    "every variable is already quantified, so give its range as a hypothesis": "forall exists",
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
    "rm",
    "not",
    "nonumber",
    "rangle",
)
_COMMANDS = {*SYMBOLS, *LETTERS, *FONTS, *ACCENTS, *ADVICE, *_ALSO_LOST}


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
