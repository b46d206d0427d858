"""What a step that failed might be given: definitions, known facts, their instances, lemmas and axioms."""

from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import islice
from typing import Any, NamedTuple

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.axioms import AXIOMS, axiom
from verifier.kernel.logical.deduction import assume, instantiate
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import REAL, SEQUENCE, Term, conjunction, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.numeric.numerals import tidy
from verifier.numeric.solving import zeros
from verifier.proof.derived import at, parts
from verifier.proof.routine import Context
from verifier.proof.spelling import Speller
from verifier.syntax.names import is_definition
from verifier.tactics.steps import formulas_in, open_subterms, walk

_LIBRARY = ("verifier.library.sums", "verifier.library.logs")  # above this package, so found by name
_MOST_INSTANCES, _MOST_VALUES = 6, 24  # of one fact, and to choose them from


class Offer(NamedTuple):
    text: str  # as the author would write it
    fact: Theorem | None = None  # of a lemma, an assumed stand-in until `real` is asked for it
    opened: Term | None = None
    real: Callable[[], Theorem] | None = None


def _landmarks(*formulas: Term) -> list[Term]:
    """The parts that tie two formulas together, more than a shared variable does."""
    return [
        t
        for t in open_subterms(*formulas)
        if t.op in (*FUNCTIONS, "call", "named", "sum", "product", "pow", "pr") and t.free
    ]


def _unless_defined(term: Term) -> tuple[Term, ...]:
    return () if is_definition(term) else term.args


class Offers:
    """Each method lists one kind, the likeliest first."""

    def __init__(self, goals: list[Term], context: Context, names: dict[str, Any], proof: str) -> None:
        self.context, self.names, self.proof = context, names, proof
        self.formulas = [
            *goals,
            *formulas_in(context.cited),
            *(t.args[0] for t in context.opened if t.op == "named"),
        ]
        self._known = {t for t in subterms(*map(normal, self.formulas)) if t.args}
        self.spell = Speller(names, set(subterms(*self.formulas, *formulas_in(context.ambient))))

    def definitions(self) -> list[list[Offer]]:
        """Those in sight; then with those that they use too, and so on."""
        levels: list[list[Offer]] = [[]]
        seen, inside = set[Term](), self.formulas
        while new := [t for t in walk(inside, _unless_defined) if is_definition(t) and t not in seen]:
            seen, inside = seen.union(new), [part for t in new if t.op != "rec" for part in t.args]
            closed = [t for t in new if normal(t) not in self.context.opened]
            levels.append(levels[-1] + [Offer(self.spell(t), opened=normal(t)) for t in closed])
        plain = [[offer for offer in level if offer.opened and offer.opened.op != "rec"] for level in levels]
        levels = plain + levels[1:2]  # a recursion is seldom what is missing, and is costly
        return [level for place, level in enumerate(levels) if level not in levels[:place]]

    def facts(self) -> list[Offer]:
        """What is known but not cited, and what the author has a name for but has not made known."""
        texts = {fact: f"{self.proof}.have({self.spell(fact.conclusion)})" for fact in self.context.ambient}
        for name, value in self.names.items():
            items = enumerate(value) if isinstance(value, (list, tuple)) else [(None, value)]
            for place, item in items:
                whole = getattr(item, "_theorem", None) if hasattr(type(item), "qed") else item
                if isinstance(whole, Theorem) and whole.hypotheses.issubset(self.context.assumed):
                    text = (
                        name + ("" if place is None else f"[{place}]") + ("" if whole is item else ".theorem")
                    )
                    own = parts(whole)
                    texts |= {part: f"parts({text})[{i}]" if own[1:] else text for i, part in enumerate(own)}
        cited, near = set(formulas_in(self.context.cited)), set(subterms(*self.formulas))
        offers = {fact.conclusion: Offer(text, fact) for fact, text in texts.items()}
        shared = {f: sum(t in near and t.op != "num" for t in subterms(f)) / len(subterms(f)) for f in offers}
        return [offers[f] for f in sorted(offers, key=lambda f: -shared[f]) if f not in cited and shared[f]]

    def instances(self) -> Iterator[Offer]:
        """Each "for all" at the values that make it speak of most of the step's terms."""
        stated = [Offer(f"{self.proof}.have({self.spell(f.conclusion)})", f) for f in self.context.cited]
        free = frozenset[Term]().union(*(formula.free for formula in self.formulas))
        values = [t for t in subterms(*self.formulas) if t.sort == REAL and t.free <= free]
        values = sorted(values, key=lambda t: len(subterms(t)))[:_MOST_VALUES]
        for text, fact, *_ in [*self.facts()[:_MOST_VALUES], *stated]:
            for place in self._places(fact.conclusion, values) if fact else ():
                if place and fact:
                    yield Offer(f"at({text}, {', '.join(map(self.spell, place))})", at(fact, *place))

    def _places(self, formula: Term, values: list[Term]) -> list[tuple[Term, ...]]:
        while formula.op == "implies":
            formula = formula.args[1]
        if formula.op != "forall":
            return [()]
        x = formula.args[0]
        fitting = [t for t in values if x.sort == REAL and (t.integer or not x.integer)]
        hits = {t: len(self._known.intersection(subterms(normal(body_at(formula, t))))) for t in fitting}
        best = sorted(fitting, key=lambda t: -hits[t])[: _MOST_INSTANCES // 2]
        return [(t, *rest) for t in best for rest in self._places(body_at(formula, t), values)[:2]]

    def lemmas(self) -> Iterator[Offer]:
        """The author's lemmas as they stand; and theirs and the library's at the terms of the step."""
        found = {name: (value, "") for name, value in self.names.items()}
        for path in _LIBRARY:
            module = import_module(path)
            found = {name: (getattr(module, name), f" [from {path}]") for name in module.__all__} | found
        near = {t for t in subterms(*self.formulas) if t.op != "num"}
        for name, (lemma, origin) in found.items():
            if type(lemma).__name__ != "Lemma" or lemma.script is self.context.script:
                continue
            stated = make("implies", conjunction(*lemma.given), lemma.show)
            as_it_stands: list[dict[Term, Term]] = [{}] * (
                not origin and not near.isdisjoint(subterms(lemma.show))
            )
            for values in as_it_stands + self._matches(lemma.show, stated):

                def real(lemma: Any = lemma, values: dict[Term, Term] = values) -> Theorem:
                    return instantiate(lemma.theorem, tuple(values.items()))

                text = f"{self.proof}.use({name}{self._settings(values)}){origin}"
                yield Offer(text, assume(substitute(stated, values)), real=real)

    def axioms(self) -> Iterator[Offer]:
        for name, stated in AXIOMS.items():
            for values in self._matches(stated(), stated()):
                text = f'{self.proof}.instance(axiom("{name}"){self._settings(values)})'
                yield Offer(text, instantiate(axiom(name), tuple(values.items())))

    def _settings(self, values: dict[Term, Term]) -> str:
        return "".join(f", {x.name}={self.spell(value)}" for x, value in values.items())

    def _matches(self, show: Term, whole: Term) -> list[dict[Term, Term]]:
        """Values of its variables at which most of a fact's landmarks are the step's."""
        patterns, targets = _landmarks(show), _landmarks(*self.formulas)
        found: list[dict[Term, Term]] = [{}]
        for pattern in sorted(patterns, key=lambda t: len(subterms(t))):
            more = (
                _matched(pattern, target, values)
                for values in found
                for target in targets
                if pattern.free - values.keys()
            )
            found += islice(filter(None, more), 60)
        known = set(map(normal, targets))
        complete = {
            tuple(values.items()): values for values in found if values and values.keys() == whole.free
        }
        hits = {
            key: sum(normal(substitute(p, values)) in known for p in patterns)
            for key, values in complete.items()
        }
        best = sorted((key for key in hits if 2 * hits[key] >= len(patterns)), key=lambda key: -hits[key])
        return [complete[key] for key in best[:_MOST_INSTANCES]]


def _matched(pattern: Term, target: Term, values: dict[Term, Term]) -> dict[Term, Term] | None:
    """More values, towards making the two alike. An argument with one unknown in it is solved for that."""
    if pattern.op != target.op or len(pattern.args) != len(target.args):
        return None
    values, pairs = dict(values), list(zip(pattern.args, target.args, strict=True))
    if pattern.op in ("sum", "product"):
        (k, _), (body, _), *pairs = pairs
        if body.op == "call" and body.args[1] is k and body.args[0].op == "var":
            i, term = target.args[:2]
            bare = term.op == "call" and term.args[1] is i and i not in term.args[0].free
            values.setdefault(body.args[0], term.args[0] if bare else make("lambda", i, term, data=""))
    for part, aim in pairs:
        unknown = [x for x in part.free if x not in values]
        if len(unknown) == 1 and part.sort == aim.sort == SEQUENCE and part.op == "var":
            values[part] = aim
        elif len(unknown) == 1 and (x := unknown[0]).sort == part.sort == REAL:
            hole = fresh(x, [aim, *values.values()])
            solved = [aim] if part is x else zeros(substitute(part, {**values, x: hole}) - aim, hole)
            if solved and (solved[0].integer or not x.integer):
                values[x] = tidy(solved[0])
    return values
