"""Tells whether a written proof was edited since its certificate was saved. No verdict rests on that."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from types import CodeType, FunctionType, ModuleType

from verifier.claim import Claim
from verifier.kernel.logical.normal import rank
from verifier.kernel.terms import Term
from verifier.proof.lemma import Lemma


def fingerprint(claim: Claim) -> str:
    """A digest of its hint and its scripts, and of the functions, terms, lemmas and claims that they name."""
    marks: list[object] = []
    reached: list[object] = [*(claim.hint or {}).items(), claim.proof, claim.disproof]
    seen = set[int]()
    for value in reached:  # the list grows
        if id(value) in seen:
            continue
        seen.add(id(value))
        match value:
            case Term():
                marks.append(rank(value))
            case Claim(id=name, proof=script) | Lemma(title=name, script=script):
                marks.append(name)
                reached += (value.given, value.show, script)
            case FunctionType():
                if not _is_installed(value):
                    marks.append(_source(value.__code__))
                    reached += _named_by(value)
                for cell in value.__closure__ or ():
                    with suppress(ValueError):  # it is empty
                        reached.append(cell.cell_contents)
            case partial():
                reached += (value.func, *value.args, *value.keywords.values())
            case tuple() | list():
                reached += value
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16]


def _is_installed(function: FunctionType) -> bool:
    package = str(function.__module__).partition(".")[0]
    return package in ("verifier", *sys.stdlib_module_names) or "-packages" in function.__code__.co_filename


def _named_by(function: FunctionType) -> list[object]:
    names = list(_names(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    return values + [vars(v).get(name) for v in values if isinstance(v, ModuleType) for name in names]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names(inner) if isinstance(inner, CodeType) else ()


@cache
def _source(code: CodeType) -> str:
    try:
        return inspect.getsource(code)
    except (OSError, SyntaxError):
        return code.co_code.hex()
