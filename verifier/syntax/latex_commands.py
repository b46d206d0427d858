"""The LaTeX commands that can be read, by what they stand for."""

from verifier.syntax import lexer
from verifier.syntax.vocabulary import GREEK, RESERVED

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
COMMON = [f"\\{name}" for name in (*SYMBOLS, *LETTERS, *sorted(RESERVED), "frac", "sum", "prod", "int")]
NUMBER_SETS = {"R": "Reals", "Z": "Integers", "N": "Naturals"}
CONDITIONS = ("for", "if", "where", "when", "with", "given")
