"""Finds the formulas in a sentence, so that they can be typeset."""

import re
from collections.abc import Iterator
from functools import lru_cache

from verifier.errors import VerifierError
from verifier.kernel.terms import FUNCTION, SEQUENCE, var
from verifier.report.data import Formula
from verifier.syntax import parse, to_latex, to_text
from verifier.syntax.vocabulary import function_named

_BRACKETS = r"[(\[][^()\[\]]*[)\]]"
for _ in range(5):
    _BRACKETS = rf"[(\[](?:[^()\[\]]|{_BRACKETS})*+[)\]]"
_OPERAND = rf"(?:[\w'*/^-]|\.(?=\w)|{_BRACKETS})++"
_RUN = re.compile(rf"{_OPERAND}(?: (?:[-+=<>]|[<>=!]=) {_OPERAND})*")
_NO_WORD = re.compile(r"[ _*/(\[]|^[b-zB-HJ-Z]$|^[a-z]\d$|^-?oo$|^pb$")


@lru_cache(maxsize=4096)
def phrases(sentence: str) -> tuple[str | Formula, ...]:
    """Its words and its formulas, in order. A formula is what the printer would write in just that way."""
    return tuple(_phrases(sentence))


def _phrases(sentence: str) -> Iterator[str | Formula]:
    at = 0
    for run in _RUN.finditer(sentence):
        if _NO_WORD.search(run[0]) and (latex := _latex(run[0])):
            yield from (sentence[at : run.start()], Formula(run[0], latex))
            at = run.end()
    yield sentence[at:]


def _latex(text: str) -> str:
    applied = re.findall(r"(?<![\w'])([a-z]\w*|[A-Z](?:_\w+)?)([(\[])", text)
    known = {n: var(n, FUNCTION if b == "(" else SEQUENCE) for n, b in applied if not function_named(n)}
    integers = {
        name for index in re.findall(r"\[([^\]]*)", text) for name in re.findall(r"[A-Za-z]\w*", index)
    }
    try:
        term = parse(text, integers, known=known)
    except VerifierError:
        return ""
    return to_latex(term) if to_text(term).replace("==", "=") == text.replace("==", "=") else ""
