"""The prover names a new point x_1, after x or x0. A reader is shown the name that they know.

A theorem holds at every value of its variables, so a formula that is renamed with its conditions stays true.
"""

import re
from collections.abc import Iterable

from verifier.kernel.certificate import Statement
from verifier.kernel.terms import REAL, Term, subterms, var
from verifier.kernel.theorem import Theorem

_NUMBERED, _WORD = re.compile(r".+_[1-9]\d*"), re.compile(r"\w+")
_UNKNOWN = "u"  # the prover's own unknowns, u and u_1, are defined by the words of a step
_DEFINED = re.compile(r"\b(u_\d+) for ")


class NewPoints:
    def __init__(self, statement: Statement, as_printed: str) -> None:
        self._stated = {v.name: v for v in statement.variables}
        self._variables = {t.name for t in subterms(statement.show, *statement.given) if t.op == "var"}
        self._own = set(_WORD.findall(as_printed))
        self._mentioned = set(self._own)  # and those in the words of the steps so far
        self._in_proof: set[str] = set()  # in the title of a written step, eq_17 may be just a word
        self._origins: dict[str, str] = {}

    def meet(self, theorems: Iterable[Theorem]) -> None:
        formulas = (formula for theorem in theorems for formula in (theorem.conclusion, *theorem.hypotheses))
        self._in_proof.update(v.name for formula in formulas for v in formula.free)

    def renamed(self, words: str, sequent: Term) -> tuple[str, dict[Term, Term] | None]:
        """Gives x_1 the name x where no other x is in sight. None, if there are several such points."""
        variables, said = {v.name: v for v in sequent.free}, set(_WORD.findall(words))
        self._own.update(_DEFINED.findall(words))
        self._own.update(name for name in said if self._origin(name) in said)  # two points, so two names
        self._learn_origins(said, set(variables))
        namesakes: dict[str, list[str]] = {}
        for name in sorted({*variables, *(said & self._in_proof)}):
            if origin := self._origin(name):
                namesakes.setdefault(origin, []).append(name)
        names = {}
        for origin, new in namesakes.items():
            if len(spoken := said.intersection(new)) == 1 and origin not in variables:
                words = re.sub(rf"\b{spoken.pop()}\b", origin, words)
            if len(points := [variables[name] for name in new if name in variables]) > 1:
                return words, None
            if points and origin not in variables and points[0].sort == REAL:
                known = self._stated.get(origin, var(origin, points[0].kind))
                if known.sort == REAL and (known.integer or not points[0].integer):
                    names[points[0]] = known
        return words, names

    def _learn_origins(self, said: set[str], variables: set[str]) -> None:
        """Where the words speak of P1 and the formula of a P_1 that is new, they mean one point."""
        lacked = (said & self._mentioned) - variables
        self._mentioned |= said
        self._origins = {new: old for new, old in self._origins.items() if new not in said}
        for name in filter(_NUMBERED.fullmatch, variables - self._mentioned):
            if len(kin := _kin(name, lacked)) == 1:
                self._origins[name] = self._origin(kin[0]) or kin[0]

    def _origin(self, name: str) -> str | None:
        unknown = _stem(name) == _UNKNOWN and _UNKNOWN not in self._variables - self._stated.keys()
        if name in {*self._origins, *self._own} or not _NUMBERED.fullmatch(name) or unknown:
            return self._origins.get(name)
        kin = _kin(name, self._variables & self._own)
        return kin[0] if len(kin) == 1 else _stem(name)


def _kin(name: str, others: Iterable[str]) -> list[str]:
    return [other for other in others if _stem(other) == _stem(name)]


def _stem(name: str) -> str:
    return name.rstrip("0123456789").rstrip("_")
