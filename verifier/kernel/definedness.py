"""From three-valued statements to two-valued formulas.

`holds(f)` says that f is defined and true, `fails(f)` that it is defined and false, and `defined(t)` that
the term t has a real value. Where one of them is true, no out-of-domain value has been relied on.
"""

from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from verifier.kernel import laws
from verifier.kernel.approach import difference_quotient, eventually, tends, with_infinities
from verifier.kernel.distributions import resolved, valid
from verifier.kernel.expectation import pooled, posed, surely
from verifier.kernel.formulas import when
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    APPROACHES,
    BINDERS,
    BOOL,
    DISTRIBUTION,
    EXTREMA,
    FALSE,
    FAMILY,
    LIMIT,
    RELATIONS,
    TRUE,
    Term,
    conjunction,
    disjunction,
    in_range,
    make,
    measurable,
)


class Events(Enum):
    """What to ask of an event, which must have a truth value almost surely.

    Asking more makes `holds`, `fails` and `defined` stronger, and asking less makes them weaker. The last two
    are exact wherever "it has no value" is itself an event.
    """

    EVERYWHERE = auto()  # sufficient, and the easiest to prove: a value at every non-negative outcome
    ALMOST_SURELY = auto()  # sufficient
    NECESSARY = auto()


class _Place(NamedTuple):
    events: Events
    # The recursions being examined: each one's variable, its first index, and the index being computed.
    recursions: tuple[tuple[Term, Term, Term], ...] = ()
    families: tuple[tuple[Term, Term], ...] = ()  # the random sequences in scope, with their laws

    @property
    def terms(self) -> list[Term]:
        return [term for row in self.recursions + self.families for term in row]


def holds(formula: Term, events: Events = Events.EVERYWHERE) -> Term:
    return _is(with_infinities(formula), True, _Place(events))


def fails(formula: Term, events: Events = Events.EVERYWHERE) -> Term:
    return _is(with_infinities(formula), False, _Place(events))


def defined(term: Term, events: Events = Events.EVERYWHERE) -> Term:
    """The condition for a term to have a value, or a formula a truth value."""
    return _defined(with_infinities(term), _Place(events))


def domain(term: Term) -> Term:
    """What the outermost operation of `term` needs of its arguments."""
    match term.op, term.args:
        case "div", (_, divisor):
            return TRUE if divisor.op == "num" and divisor.data != 0 else make("ne", divisor, 0)
        case "pow", (base, exponent):
            return _power_domain(base, exponent)
        case (("distribution" | "atoms"), _):
            return valid(term)
    needs = FUNCTIONS[term.op].domain if term.op in FUNCTIONS else None
    return needs(*term.args) if needs else TRUE


def _power_domain(base: Term, exponent: Term) -> Term:
    if base.op == "num" and base.data > 0:
        return TRUE
    if exponent.op == "num":
        if exponent.integer:
            return TRUE if exponent.data >= 0 else make("ne", base, 0)
        return base >= 0 if exponent.data > 0 else base > 0
    if exponent.integer:
        return make("ne", base, 0) | (exponent >= 0)
    whole = make("eq", make("floor", exponent), exponent)
    return (base > 0) | (make("eq", base, 0) & (exponent >= 0)) | ((base < 0) & whole)


def _for_all(bound: Term, needed: Term) -> Term:
    return make("forall", bound, needed) if bound in needed.free else needed


def _opened(binder: Term, place: _Place) -> Term:
    """The same binder, renamed so that its variable hides nothing in its limits or in `place`."""
    bound = fresh(binder.args[0], [binder, *place.terms])
    return make(binder.op, bound, body_at(binder, bound), *binder.args[2:], data=binder.data)


@lru_cache(maxsize=1 << 14)
def _is(formula: Term, truth: bool, place: _Place) -> Term:
    needed, stated = _defined(formula, place), formula if truth else ~formula
    if formula.op in (*RELATIONS, "wellposed", *APPROACHES):
        return needed & stated
    return stated if needed is TRUE else _by_parts(formula, truth, place)


def _by_parts(formula: Term, truth: bool, place: _Place) -> Term:
    op, args = formula.op, formula.args
    if op in ("not", "named"):
        return _is(args[0], truth != (op == "not"), place)
    if op in ("and", "or"):
        join = conjunction if (op == "and") == truth else disjunction
        return join(*(_is(a, truth, place) for a in args))
    if op == "implies":
        premise, conclusion = args
        if not truth:
            return _is(premise, True, place) & _is(conclusion, False, place)
        unrefuted = premise if _defined(premise, place) is TRUE else ~_is(premise, False, place)
        return make("implies", unrefuted, _is(conclusion, True, place))
    if op == "iff":
        return conjunction(*(_defined(a, place) for a in args), formula if truth else ~formula)
    bound, body = _opened(formula, place).args
    return make("forall" if (op == "forall") == truth else "exists", bound, _is(body, truth, place))


@lru_cache(maxsize=1 << 14)
def _defined(term: Term, place: _Place) -> Term:
    op, args = term.op, term.args
    if op == "wellposed":
        return (_body_defined if args[0].op == "expect" else _parts_defined)(args[0], place)
    if op == "expect":
        return _body_defined(term, place) & posed(term)
    if op == "member" and args[0].op == "family":
        return _defined(args[1], place) & _defined(resolved(term), place)
    if op == "family":
        return _for_all((opened := _opened(term, place)).args[0], _defined(opened.args[1], place))
    if op in APPROACHES:
        nearby = _defined((opened := _opened(term, place)).args[1], place)
        parts = [
            *(_defined(a, place) for a in args[2:]),
            TRUE if nearby is TRUE else eventually(opened, nearby),
        ]
        return conjunction(*parts, tends(term, args[1], term) if op == "limit" else TRUE)
    if op == "derivative":
        return _defined(difference_quotient(term), place)
    if term.sort == BOOL and op not in RELATIONS:
        if all(_defined(a, place) is TRUE for a in args if a.op != "var"):
            return TRUE
        return disjunction(
            _in_order(term, place), _by_parts(term, True, place), _by_parts(term, False, place)
        )
    if op == "ite":
        condition, yes, no = (_defined(a, place) for a in args)
        return conjunction(condition, when(args[0], yes), when(~args[0], no))
    if op == "call":
        return _defined(args[1], place) & _call_defined(args[0], args[1], place)
    if op == "pr":
        return _defined(args[2], place) & _event_defined(_opened(term, place), place)
    if op == "density":  # where its integral has a value, so have all its parts
        upwards, total, non_negative = laws.conditions(_opened(term, place))
        return conjunction(upwards, _is(total, True, place), non_negative)
    if op in ("sum", "product", "integral", "root", *EXTREMA):
        finite = op in ("sum", "product") and args[3].sort != LIMIT
        return _parts_defined(term, place) & (TRUE if finite else make("wellposed", term))
    return conjunction(*(_defined(a, place) for a in args), domain(term))


def _parts_defined(binder: Term, place: _Place) -> Term:
    """The limits have values, and so has the body all through the range."""
    bound, body, low, high = (opened := _opened(binder, place)).args
    inside = _for_all(bound, when(in_range(opened, bound), _defined(body, place)))
    return conjunction(_defined(low, place), _defined(high, place), inside)


def _body_defined(term: Term, place: _Place) -> Term:
    """The laws of an expectation are laws, and its body has a value almost surely.

    Of a family whose members differ in that, only those that are read need be laws.
    """
    (body,), draws = pooled(term, avoid=place.terms)
    lawful = {draw: _defined(draw[1], place) for draw in draws.items()}
    families = tuple(draw for draw in lawful if draw[1].sort == FAMILY and lawful[draw].op == "forall")
    needed = _defined(body, place._replace(families=place.families + families))
    each = (surely(part, draws) for part in (needed.args if needed.op == "and" else [needed]))
    return conjunction(*(lawful[draw] for draw in lawful if draw not in families), *each)


@lru_cache(maxsize=1 << 14)
def existence(term: Term) -> Term:
    """Each expectation under an arbitrary distribution converges, wherever the term reads it."""
    op, args = term.op, term.args
    if not any(x.sort in (DISTRIBUTION, FAMILY) for x in term.free):
        return TRUE
    if op == "expect":
        (body,), draws = pooled(term)
        arbitrary = any(x.sort in (DISTRIBUTION, FAMILY) for law in draws.values() for x in law.free)
        return surely(existence(body), draws) & (posed(term) if arbitrary else TRUE)
    if op == "derivative" or (op == "call" and args[0].op == "lambda"):
        return existence(body_at(*args) if op == "call" else difference_quotient(term))
    if op in ("implies", "ite"):
        branches = map(when, map(with_infinities, (args[0], ~args[0])), map(existence, args[1:]))
        return conjunction(existence(args[0]), *branches)
    if op not in BINDERS:
        return conjunction(*map(existence, args if op != "wellposed" else ()))
    x, body, *rest = (opened := _opened(term, _Place(Events.EVERYWHERE))).args
    inside = existence(body) if x.sort not in (DISTRIBUTION, FAMILY) else TRUE
    if op in APPROACHES:
        inside = eventually(opened, inside) if x in inside.free else inside
    elif op == "exists" and body.op == "and":
        inside = when(conjunction(*(with_infinities(p) for p in body.args if existence(p) is TRUE)), inside)
    elif len(rest) == 2 and x in inside.free:
        inside = when(in_range(opened, x), inside)
    return conjunction(_for_all(x, inside), *map(existence, rest))


def _event_defined(probability: Term, place: _Place) -> Term:
    drawn, event, law = probability.args
    if place.events is not Events.EVERYWHERE:
        needed = _defined(event, place)
        if drawn not in needed.free:
            return needed
        if measurable(needed):
            return make("eq", make("pr", drawn, ~needed, law), 0)
        if place.events is Events.NECESSARY:
            return TRUE
    return _for_all(drawn, _defined(laws.outcome(probability), place))


def _in_order(formula: Term, place: _Place) -> Term:
    """Each part is defined when reading from the left reaches it. That is the usual way to have a truth
    value, and far easier to show than "it holds or it fails", which it implies."""
    op, args = formula.op, formula.args
    if op in ("forall", "exists"):
        bound, body = _opened(formula, place).args
        return _for_all(bound, _in_order(body, place))
    if op not in ("and", "or", "implies", "not", "named", "iff"):
        return _defined(formula, place)
    reached, needed = TRUE, TRUE
    for part in args:
        needed &= when(reached, _in_order(part, place))
        reached &= {"or": ~part, "iff": TRUE}.get(op, part)
    return needed


def _call_defined(function: Term, argument: Term, place: _Place) -> Term:
    if function.op == "lambda":
        return _defined(body_at(function, argument), place)
    if function.op == "table":
        return conjunction(*(_defined(value, place) for value in function.args))
    if function.op == "rec":  # every value up to this one is defined, each from earlier ones alone
        itself, step, start = _opened(function, place).args
        index = fresh(step.args[0], [function, argument, *place.terms])
        inside = place._replace(recursions=(*place.recursions, (itself, start, index)))
        each = substitute(_defined(body_at(step, index), inside), {itself: function})
        return (start <= argument) & _for_all(index, when((start <= index) & (index <= argument), each))
    for itself, start, index in place.recursions:
        if function is itself:
            return (start <= argument) & (argument < index)
    for drawn, family in place.families:
        if function is drawn:
            return _defined(make("member", family, argument), place)
    return TRUE if function.op == "var" else FALSE
