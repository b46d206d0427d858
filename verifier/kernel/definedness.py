"""From three-valued statements to two-valued formulas.

`holds(f)` says that f is defined and true, `fails(f)` that it is defined and false, and `defined(t)` that
the term t has a real value. Where one of them is true, no out-of-domain value has been relied on.
"""

from functools import lru_cache

from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    BOOL,
    FALSE,
    INTEGER,
    LIMIT,
    RELATIONS,
    SEQUENCE,
    TRUE,
    Term,
    conjunction,
    disjunction,
    make,
    var,
)

# The recursions being examined: each one's variable, its first index, and the index being computed.
Recursions = tuple[tuple[Term, Term, Term], ...]


def holds(formula: Term) -> Term:
    return _is(formula, True, ())


def fails(formula: Term) -> Term:
    return _is(formula, False, ())


def defined(term: Term) -> Term:
    """The condition for a term to have a value, or a formula a truth value."""
    return _defined(term, ())


def outcome(probability: Term) -> Term:
    """The event of `Pr(event)`, with |g| for its random g: as g varies, that is every possible outcome."""
    drawn, index = probability.args[0], var("n", INTEGER)
    if drawn.sort == SEQUENCE:
        return body_at(probability, make("lambda", index, abs(drawn(index)), data=""))
    return body_at(probability, abs(drawn))


def in_range(binder: Term, point: Term) -> Term:
    """`point` is in the range of a binder: closed for a sum or a root, open for an integral or a density."""
    low, high = binder.args[2:]
    relation = "lt" if binder.op in ("integral", "density") else "le"
    forward = conjunction(*(make(relation, a, b) for a, b in [(low, point), (point, high)] if _finite(a, b)))
    ordered = low.op == high.op == "num" and low.data <= high.data
    if binder.op == "integral" and _finite(low, high) and not ordered:
        return forward | ((high < point) & (point < low))
    return forward


def domain(term: Term) -> Term:
    """What the outermost operation of `term` needs of its arguments."""
    match term.op, term.args:
        case "div", (_, divisor):
            return TRUE if divisor.op == "num" and divisor.data != 0 else make("ne", divisor, 0)
        case "log", (x,):
            return TRUE if x.op == "num" and x.data > 0 else x > 0
        case "sqrt", (x,):
            return TRUE if x.op == "num" and x.data >= 0 else x >= 0
        case "tan", (x,):
            return make("ne", make("cos", x), 0)
        case "gamma", (x,):
            return (x > 0) | make("ne", make("floor", x), x)
        case (("lowergamma" | "uppergamma"), (shape, x)):
            return (shape > 0) & (x >= 0)
        case "pow", (base, exponent):
            return _power_domain(base, exponent)
    return TRUE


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


def _finite(*limits: Term) -> bool:
    return all(limit.sort != LIMIT for limit in limits)


def _when(condition: Term, needed: Term) -> Term:
    return needed if needed is TRUE or condition is TRUE else make("implies", condition, needed)


def _for_all(bound: Term, needed: Term) -> Term:
    return make("forall", bound, needed) if bound in needed.free else needed


def _opened(binder: Term, open_: Recursions) -> Term:
    """The same binder, renamed so that its variable hides nothing in its limits or in `open_`."""
    bound = fresh(binder.args[0], [binder, *(term for entry in open_ for term in entry)])
    return make(binder.op, bound, body_at(binder, bound), *binder.args[2:], data=binder.data)


@lru_cache(maxsize=1 << 14)
def _is(formula: Term, truth: bool, open_: Recursions) -> Term:
    op, args = formula.op, formula.args
    if op in RELATIONS:
        needed = conjunction(*(_defined(a, open_) for a in args))
    elif op in ("true", "false", "wellposed"):
        needed = TRUE
    else:
        split = _by_parts(formula, truth, open_)
        return split if _defined(formula, open_) is not TRUE else formula if truth else ~formula
    return needed & (formula if truth else ~formula)


def _by_parts(formula: Term, truth: bool, open_: Recursions) -> Term:
    op, args = formula.op, formula.args
    if op in ("not", "named"):
        return _is(args[0], truth != (op == "not"), open_)
    if op in ("and", "or"):
        join = conjunction if (op == "and") == truth else disjunction
        return join(*(_is(a, truth, open_) for a in args))
    if op == "implies":
        premise, conclusion = args
        if not truth:
            return _is(premise, True, open_) & _is(conclusion, False, open_)
        unrefuted = premise if _defined(premise, open_) is TRUE else ~_is(premise, False, open_)
        return make("implies", unrefuted, _is(conclusion, True, open_))
    if op == "iff":
        return conjunction(*(_defined(a, open_) for a in args), formula if truth else ~formula)
    bound, body = _opened(formula, open_).args
    return make("forall" if (op == "forall") == truth else "exists", bound, _is(body, truth, open_))


@lru_cache(maxsize=1 << 14)
def _defined(term: Term, open_: Recursions) -> Term:
    op, args = term.op, term.args
    if term.sort == BOOL and op not in RELATIONS:
        if op == "wellposed" or all(_defined(a, open_) is TRUE for a in args if a.op != "var"):
            return TRUE
        return disjunction(
            _in_order(term, open_), _by_parts(term, True, open_), _by_parts(term, False, open_)
        )
    if op == "ite":
        condition, yes, no = (_defined(a, open_) for a in args)
        return conjunction(condition, _when(args[0], yes), _when(~args[0], no))
    if op == "call":
        return _defined(args[1], open_) & _call_defined(args[0], args[1], open_)
    if op == "pr":
        term = _opened(term, open_)
        return _defined(args[2], open_) & _for_all(term.args[0], _defined(outcome(term), open_))
    if op == "density":  # the law is the density divided by its integral
        bound, body, *_ = (term := _opened(term, open_)).args
        non_negative = _for_all(bound, _when(in_range(term, bound), body >= 0))
        return _is(make("integral", *term.args) > 0, True, open_) & non_negative
    if op in ("sum", "product", "integral", "root"):
        bound, body, low, high = (opened := _opened(term, open_)).args
        inside = _for_all(bound, _when(in_range(opened, bound), _defined(body, open_)))
        finite = op in ("sum", "product") and high.sort != LIMIT
        limits = _defined(low, open_) & _defined(high, open_)
        return conjunction(limits, inside, TRUE if finite else make("wellposed", term))
    return conjunction(*(_defined(a, open_) for a in args), domain(term))


def _in_order(formula: Term, open_: Recursions) -> Term:
    """Each part is defined when reading from the left reaches it. That is the usual way to have a truth
    value, and far easier to show than "it holds or it fails", which it implies."""
    op, args = formula.op, formula.args
    if op in ("forall", "exists"):
        bound, body = _opened(formula, open_).args
        return _for_all(bound, _in_order(body, open_))
    if op not in ("and", "or", "implies", "not", "named", "iff"):
        return _defined(formula, open_)
    reached, needed = TRUE, TRUE
    for part in args:
        needed &= _when(reached, _in_order(part, open_))
        reached &= {"or": ~part, "iff": TRUE}.get(op, part)
    return needed


def _call_defined(function: Term, argument: Term, open_: Recursions) -> Term:
    if function.op == "lambda":
        return _defined(body_at(function, argument), open_)
    if function.op == "table":
        return conjunction(*(_defined(value, open_) for value in function.args))
    if function.op == "rec":  # every value up to this one is defined, each from earlier ones alone
        itself, step, start = _opened(function, open_).args
        index = fresh(step.args[0], [function, argument, *(term for entry in open_ for term in entry)])
        each = _defined(body_at(step, index), (*open_, (itself, start, index)))
        each = substitute(each, {itself: function})
        return (start <= argument) & _for_all(index, _when((start <= index) & (index <= argument), each))
    for itself, start, index in open_:
        if function is itself:
            return (start <= argument) & (argument < index)
    return TRUE if function.op == "var" else FALSE
