"""Which keys of a claim file may be notes. One that may be a slip, or states mathematics, is an error."""

from __future__ import annotations

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from verifier.errors import InputError
from verifier.syntax.declarations import DECLARATIONS
from verifier.syntax.source import shorten

PROSE = ("title", "place", "finding", "repair")
KEYS = ("id", "show", "given", *DECLARATIONS, "expect", "hint", "arq", *PROSE)
MODEL_OPTIONS = ("channel", "fading", "retransmissions", "feedback", "powers")
_SYNONYMS = {
    "given": "assume assumes assuming assumption assumptions hypothesis hypotheses hyp hyps if when where "
    "suppose premise premises condition conditions constraint constraints domain require requires provided",
    "integers": "int ints",
    "expect": "verdict",
    "arq": "arg ar aqr",
}
_MEANT = {word: key for key, words in _SYNONYMS.items() for word in words.split()}

_ALWAYS_MATHEMATICS = ("define", "random")
# These may head a remark, as in definition = "Section 2", so their values decide.
_DEFINING_WORDS = (*_ALWAYS_MATHEMATICS, "definition", "distribution", "abbreviation", "let", "where")
_DEFINING_KEYS = re.compile(
    r"(def|defn|defining|denote|set|with|sub|subst|substitute|substitution|macro|notation|abbrev|alias(es)?"
    r"|const|constant|param|parameter|var|variable|function|rand|rv|dist|distributed|law|iid"
    r"|and|for|for.?all|such.?that|subject.?to|s\.?t\.?|only.?if|valid.?for|under|range|bounds|restriction"
    r"|assumed|pre|cond|(pre|side).?condition)s?\d*"
)
_DECLARING_KEYS = re.compile(r"(non.?)?(positive|negative|zero)s?|naturals?")  # with a list of names
_RELATION = re.compile(r"[=~∼≔≜≝≡<>≤≥∈]|\\(sim|triangleq|coloneqq|equiv|[lg]eq?|in)(?![a-z])")
_INTERVAL = re.compile(r"\bin\s*[\[(][^,]*,")
_TIE = re.compile(r"(?<=[A-Za-z.]{3})~(?=\d|\\(eq)?ref|\\cite)")  # LaTeX's space, as in Definition~3
_WORDS = re.compile(r"[A-Za-z]{2} [A-Za-z]{2}")


def standard(key: str) -> str:
    return unicodedata.normalize("NFKC", key).strip().lower()


@lru_cache(maxsize=1024)
def near_key(key: str) -> str | None:
    """The key that an unknown one was probably meant to be."""
    if key in _MEANT or key in MODEL_OPTIONS:
        return _MEANT.get(key, "arq")
    words = re.findall("[a-z]+", key[:100])
    for known in ("given", "show", "integers"):
        if known in words:  # given2, also_given
            return known
    anagrams = [known for known in KEYS if sorted(known) == sorted(key)]
    nearest = anagrams or get_close_matches(key[:100], [*KEYS, "assumptions", "hypotheses"], n=1, cutoff=0.75)
    return _MEANT.get(nearest[0], nearest[0]) if nearest else None


def refuse_mathematics(written: str, value: Any, nested: bool = False) -> None:
    """As a note, a definition would leave its name a free variable, and a true claim would be refuted."""
    key = standard(written)
    if key == "where" and not nested and not re.search("[=~]", str(value)):
        return  # it is refused as a slip for `given`, which says more
    always = key in _ALWAYS_MATHEMATICS or (_DECLARING_KEYS.fullmatch(key) and isinstance(value, list))
    if (always and not nested) or (_defining(key) and _is_mathematics(value)):
        raise InputError(
            f"`{shorten(written)}` states mathematics, and this verifier does not read that key there. Write"
            ' a definition as define = ["snr = P/N0"], and a condition as given = ["P > 0"]. For a remark,'
            " use `note`."
        )
    for table in value if isinstance(value, list) else [value]:
        for name, inner in table.items() if isinstance(table, dict) else ():
            refuse_mathematics(name, inner, nested=True)


@lru_cache(maxsize=1024)
def _defining(key: str) -> bool:
    words = re.findall("[a-z]+", key[:100])  # also_define, random-variables
    return bool(_DEFINING_KEYS.fullmatch(key)) or any(
        get_close_matches(word, _DEFINING_WORDS, cutoff=0.8) for word in [*words, "".join(words)]
    )


def _is_mathematics(value: Any) -> bool:
    """A table such as {snr = "P/N0"} defines its keys, unless it explains them in words."""
    if isinstance(value, dict):
        return any(_is_mathematics(entry) or not _WORDS.search(str(entry)) for entry in value.values())
    if isinstance(value, list):
        return any(map(_is_mathematics, value))
    text = _TIE.sub(" ", unicodedata.normalize("NFKC", str(value)))
    return bool(_RELATION.search(text) or _INTERVAL.search(text))
