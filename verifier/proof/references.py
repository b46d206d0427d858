"""What a written proof refers to, read off its code without running it. No verdict rests on this."""

import hashlib
import sys
from contextlib import suppress
from functools import cache, partial
from types import CodeType, FunctionType, ModuleType

from verifier.claim import Claim
from verifier.kernel.logical.normal import rank
from verifier.kernel.terms import Term
from verifier.proof.lemma import Lemma

_CACHED = type(cache(len))
_LIBRARIES = {"verifier", *sys.stdlib_module_names}


def fingerprint(claim: Claim) -> str:
    """A digest that changes when the author edits the hint, a script, or something that a script names."""
    marks: list[object] = []
    for value in _reached(*(claim.hint or {}).items(), claim.proof, claim.disproof):
        match value:
            case Term():
                marks.append(rank(value))
            case Claim(id=name) | Lemma(title=name):
                marks.append(name)
            case FunctionType() if not _is_installed(value):
                marks += map(_compiled, _codes(value.__code__))
    return hashlib.sha256(repr(marks).encode()).hexdigest()[:16]


def results_needed(claim: Claim) -> set[object]:
    """The claim, with the lemmas and claims that it may cite. A process proves each of them once."""
    return {id(value) for value in _reached(claim, claim.disproof) if isinstance(value, Claim | Lemma)}


def _reached(*roots: object) -> list[object]:
    found = {id(root): root for root in roots}
    values = list(found.values())
    for value in values:  # the list grows
        for part in _parts(value):
            if id(part) not in found:
                values.append(found.setdefault(id(part), part))
    return values


def _parts(value: object) -> list[object]:
    match value:
        case Claim(proof=script) | Lemma(script=script):
            return [value.given, value.show, script]
        case FunctionType():
            names = [name for code in _codes(value.__code__) for name in code.co_names]
            parts = [value.__globals__.get(name) for name in names]
            parts += [vars(v).get(name) for v in parts if isinstance(v, ModuleType) for name in names]
            if _is_installed(value):  # of a library, only the results matter
                parts = [part for part in parts if isinstance(part, Claim | Lemma)]
            for cell in value.__closure__ or ():
                with suppress(ValueError):  # it is empty
                    parts.append(cell.cell_contents)
            return parts
        case _ if type(value) is _CACHED:
            return [vars(value)["__wrapped__"]]
        case partial():
            return [value.func, *value.args, *value.keywords.values()]
    return list(value) if isinstance(value, tuple | list) else []


def _is_installed(function: FunctionType) -> bool:
    package = str(function.__module__).partition(".")[0]
    return package in _LIBRARIES or "-packages" in function.__code__.co_filename


def _codes(code: CodeType) -> list[CodeType]:
    return [code, *(inner for part in code.co_consts if isinstance(part, CodeType) for inner in _codes(part))]


def _compiled(code: CodeType) -> object:
    """Not the source, which a function in a notebook or in a fresh worker may lack."""
    return code.co_code, code.co_names, [c for c in code.co_consts if not isinstance(c, CodeType | frozenset)]
