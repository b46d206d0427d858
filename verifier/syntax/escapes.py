"""Spells out the characters of a name that could hide, steer a terminal, or pass for others."""

import re
import unicodedata

_EMPTY = "<U+>"
# All but single inner spaces, ASCII, and the accented and Greek letters that look like no other.
_UNSAFE = re.compile(r"`|<(?=U\+)|^ | \Z| (?= )|[^ -~À-ÖØ-öø-ÿαβγδεζηθικλμξπρστφχψωΓΔΘΛΞΠΣΦΨΩ]")
_ESCAPE = re.compile(r"<U\+((?:10|[0-9A-F])?[0-9A-F]{4})?>")
_LOOKALIKES = str.maketrans(
    "аеорсухіјѕԁһԛԝӏАВЕКМНОРСТХУІЈЅГПФοινυϳΑΒΕΖΗΙΚΜΝΟΡΤΥΧıɑɡ‐‑–−’′",
    "aeopcyxijsdhqwlABEKMHOPCTXYIJSΓΠΦoivujABEZHIKMNOPTYXiag----''",
)


def escaped(name: str) -> str:
    """`name` as it stands between backquotes.

    >>> escaped("x`y")
    'x<U+0060>y'
    """
    return _UNSAFE.sub(lambda found: f"<U+{ord(found[0]):04X}>", name) or _EMPTY


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)) if found[1] else "", text)


def appearance(name: str) -> str:
    """What `name` looks like unescaped: two names with one appearance can be taken for each other."""
    shown = (c for c in unicodedata.normalize("NFKC", name) if unicodedata.category(c) not in ("Mn", "Me"))
    return " ".join(re.sub("[\u115f\u1160\u2800]", "", "".join(shown)).translate(_LOOKALIKES).split())
