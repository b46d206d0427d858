r"""How a name spells what print puts on a letter: \hat{P}^\star_k is P_hat_star_k.

Marks follow the letter, and the subscript comes last. `sup` says that the last index stands above, as in
R^{(m)}. A word above follows two underscores, as in SymPy: P^{\max} is P__max.
"""

import re

from verifier.syntax.latex_commands import ACRONYMS, FONTS, LETTERS
from verifier.syntax.vocabulary import CONSTANTS, GREEK, LABELS

# The commands that make each mark. The first is the one that is printed.
COMMANDS = {
    "bar": ["bar", "overline"],
    "hat": ["hat", "widehat"],
    "tilde": ["tilde", "widetilde"],
    "check": ["check"],
    "breve": ["breve"],
    "under": ["underline"],
    "cal": ["mathcal", "cal"],
    "scr": ["mathscr"],
    "frak": ["mathfrak"],
}
MARKS = {command: mark for mark, commands in COMMANDS.items() for command in commands}
NO_LABELS = frozenset([*"THij", *CONSTANTS, *ACRONYMS])  # above a letter, these mean something else
_STEM = re.compile(rf"[^_']*(?:_(?:{'|'.join(COMMANDS)}|star|sup|_[^\W_]+)(?![^\W_]))*")
_STAR = r"(?:\*|\\(?:star|ast)(?![a-zA-Z]))"
_UPRIGHT = rf"\\(?:{'|'.join(FONTS)})(?![a-zA-Z])"
_WORDS = "|".join(sorted(word for word in LABELS if len(word) > 2))
_MARK = (
    rf"(?P<star>{_STAR})|(?P<primes>(?:\\prime\s*)+)|\\(?P<bound>max|min)(?![a-zA-Z])"
    rf"|{_UPRIGHT}\s*\{{\s*(?P<upright>[A-Za-z][A-Za-z0-9]*)\s*\}}"
    rf"|(?(braces)(?:\\rm\s+(?=[A-Za-z])|(?=(?:{_WORDS})\s*\}}))(?P<word>[A-Za-z0-9]+)|(?!))"
)
SUPERSCRIPT = re.compile(
    rf"\s*\^\s*(?P<braces>\{{\s*(?P<twice>\{{)?)?(?:{_MARK})(?(twice)\}})(?(braces)\s*\}})"
)
_PIECE = re.compile(rf"(\^\s*\{{?\s*{_STAR})|\\([a-zA-Z]+)|\\?(.)", re.DOTALL)


def stem_and_subscript(name: str) -> tuple[str, str]:
    """The stem keeps its marks."""
    end = found.end() if (found := _STEM.match(name)) else 0
    return (name[:end], name[end + 1 :]) if name[end : end + 1] == "_" else (name, "")


def marked(name: str, mark: str) -> str:
    stem, subscript = stem_and_subscript(name.rstrip("'"))
    return "_".join(filter(None, [stem, mark, subscript])) + name[len(name.rstrip("'")) :]


def spelt(written: str) -> str:
    """LaTeX that is part of a name, without its fonts and braces. What cannot be one keeps a backslash."""
    label, marks = "", ""
    for star, command, character in _PIECE.findall(written):
        if command in MARKS:
            marks = f"_{MARKS[command]}{marks}"
        elif command in LETTERS or command in ("min", "max") or character.isalpha():
            label, marks = (
                label + (LETTERS.get(command, command) or GREEK.get(character, character)) + marks,
                "",
            )
        elif command not in FONTS and character not in ("{", "}"):
            label += "_star" if star else "\\" if command else {",": "_", "~": " "}.get(character, character)
    return label + "\\" * bool(marks)
