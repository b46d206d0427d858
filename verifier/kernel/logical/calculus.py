"""Derivatives, continuity, and the rules that rest on them."""

from functools import lru_cache

from verifier.kernel.approach import difference_quotient, tends
from verifier.kernel.definedness import domain
from verifier.kernel.errors import RuleError
from verifier.kernel.formulas import eq, everywhere, iff, implies
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import ONE, REAL, TRUE, ZERO, Term, conjunction, in_range, make, num
from verifier.kernel.theorem import Inference, rule

_ARITHMETIC = ("add", "sub", "mul", "div", "neg", "pow", "min", "max")


def _opened(term: Term, x: Term) -> Term:
    """The term with an outer definition opened, and a bound variable clear of x and of its limits."""
    while term.op == "named" or (term.op == "call" and term.args[0].op == "lambda"):
        term = term.args[0] if term.op == "named" else body_at(*term.args)
    if term.op in FUNCTIONS and not FUNCTIONS[term.op].slope and (meaning := FUNCTIONS[term.op].definition):
        return meaning(*term.args)
    if term.op in ("sum", "product"):
        bound = fresh(term.args[0], [term, x])
        return make(term.op, bound, body_at(term, bound), *term.args[2:])
    return term


@lru_cache(maxsize=1 << 14)
def regular(term: Term, x: Term, smooth: bool) -> Term:
    """A condition on x. On a set where it holds, `term` is continuous; if `smooth`, differentiable too."""
    term = _opened(term, x)
    op, args = term.op, term.args
    if x not in term.free or term is x:
        return TRUE
    if op == "ite" and x not in args[0].free:
        branches = [(args[0], regular(args[1], x, smooth)), (~args[0], regular(args[2], x, smooth))]
        return conjunction(*(implies(taken, needed) for taken, needed in branches if needed is not TRUE))
    if op in ("sum", "product") and args[3].op != "oo" and x not in args[2].free | args[3].free:
        each = regular(args[1], x, smooth)
        return each if each is TRUE else everywhere(args[0], in_range(term, args[0]), each)
    function = FUNCTIONS.get(op)
    fixed = args[: -2 if function and function.other_slope else -1]
    if op not in _ARITHMETIC and (not function or function.jumps or any(x in a.free for a in fixed)):
        raise RuleError(f"{term!r} is not known to be continuous in {x!r}")
    return conjunction(*(regular(a, x, smooth) for a in args), _regular_here(term, x, smooth))


def _regular_here(term: Term, x: Term, smooth: bool) -> Term:
    op, first, last = term.op, term.args[0], term.args[-1]
    if op == "pow" and not (last.integer and x not in last.free):
        return first > 0 if smooth else (first > 0) | ((first >= 0) & (last > 0))
    if smooth and op in ("min", "max"):
        return make("ne", first, last)
    function = FUNCTIONS.get(op)
    where = function and ((smooth and function.smooth) or function.continuous)
    return where(*term.args) if where else domain(term)


@lru_cache(maxsize=1 << 14)
def derivative(term: Term, x: Term) -> Term:
    """The derivative in x, wherever `regular(term, x, True)` holds."""
    term = _opened(term, x)
    op, args = term.op, term.args
    if x not in term.free or term is x:
        return ONE if term is x else ZERO
    if op == "sum":
        return make("sum", args[0], derivative(args[1], x), *args[2:])
    if op == "ite":
        return make("ite", args[0], derivative(args[1], x), derivative(args[2], x))
    if op in FUNCTIONS and (slope := FUNCTIONS[op].slope):
        other = FUNCTIONS[op].other_slope
        sideways = _times(other(*args), derivative(args[-2], x)) if other else ZERO
        return _plus(sideways, _times(slope(*args), derivative(args[-1], x)))
    if op not in _ARITHMETIC:
        raise RuleError(f"there is no derivative of {term!r} in the language")
    u, v, du, dv = args[0], args[-1], derivative(args[0], x), derivative(args[-1], x)
    if op in ("add", "sub", "neg"):
        return _plus(ZERO if op == "neg" else du, dv if op == "add" else -dv)
    if op == "mul":
        return _plus(_times(du, v), _times(u, dv))
    if op == "div":
        return _plus(ZERO if du is ZERO else du / v, ZERO if dv is ZERO else -(_times(u, dv) / v**2))
    if op == "pow":
        lower = num(v.data - 1) if v.op == "num" else v - 1
        return _plus(
            _times(_times(v, u if lower is ONE else u**lower), du), _times(term * make("log", u), dv)
        )
    return make("ite", u <= v if op == "min" else u >= v, du, dv)


def _plus(a: Term, b: Term) -> Term:
    return b if a is ZERO else a if b is ZERO else a - b.args[0] if b.op == "neg" else a + b


def _times(a: Term, b: Term) -> Term:
    return ZERO if ZERO in (a, b) else b if a is ONE else a if b is ONE else a * b


def continuous_on(f: Term, x: Term, low: Term, high: Term) -> Term:
    return _throughout(regular(f, x, False), x, low, high)


def _throughout(formula: Term, x: Term, low: Term, high: Term) -> Term:
    if x.op != "var" or x.kind != REAL or x in low.free | high.free:
        raise RuleError(f"{x!r} must be a real variable that the ends of its interval do not mention")
    return everywhere(x, (low <= x) & (x <= high), formula)


@rule
def monotone(f: Term, x: Term, low: Term, high: Term, strict: bool) -> Inference:
    """The mean value theorem: f rises over [low, high] if it is continuous there and f' >= 0 inside."""
    less = "lt" if strict else "le"
    continuous = continuous_on(f, x, low, high)
    rising = regular(f, x, True) & make(less, 0, derivative(f, x))
    inside = everywhere(x, (low < x) & (x < high), rising)
    ends = make(less, substitute(f, {x: low}), substitute(f, {x: high}))
    return Inference(implies(conjunction(make(less, low, high), continuous, inside), ends))


@rule
def intermediate_value(f: Term, x: Term, low: Term, high: Term) -> Inference:
    """A continuous f with f(low) <= 0 <= f(high) has a zero in [low, high]."""
    crossing = (substitute(f, {x: low}) <= 0) & (substitute(f, {x: high}) >= 0)
    zero = make("exists", x, conjunction(low <= x, x <= high, eq(f, 0)))
    return Inference(implies(conjunction(low <= high, continuous_on(f, x, low, high), crossing), zero))


def differentiable(slope: Term) -> Term:
    """The limit that a derivative is exists."""
    limit = difference_quotient(slope)
    return tends(limit, limit.args[1], limit)


@rule
def smooth_nearby(f: Term, x: Term, point: Term) -> Inference:
    """Each operation is smooth on an open set, so a term that is smooth at a point is smooth near it."""
    smooth = regular(f, x, True)
    nearby = make("eventually", x, smooth, point, data="")
    return Inference(implies(substitute(smooth, {x: point}), nearby))


@rule
def differentiate(slope: Term) -> Inference:
    """Where a derivative's body is smooth, it exists, and the rules of differentiation give it."""
    if slope.op != "derivative":
        raise RuleError(f"differentiate: {slope!r} is not a Derivative")
    x, body, point = slope.args
    smooth, value = (substitute(part, {x: point}) for part in (regular(body, x, True), derivative(body, x)))
    return Inference(implies(smooth, differentiable(slope) & eq(slope, value)))


@rule
def mean_value(f: Term, x: Term, low: Term, high: Term) -> Inference:
    """The mean value theorem, for any f that has a derivative all through [low, high]."""
    slope = make("derivative", x, f, x)
    smooth = _throughout(differentiable(slope), x, low, high)
    change = substitute(f, {x: high}) - substitute(f, {x: low})
    between = conjunction(low < x, x < high, eq(change, slope * (high - low)))
    return Inference(implies((low < high) & smooth, make("exists", x, between)))


@rule
def unique_root(root: Term) -> Inference:
    """The meaning of Root: it is well posed exactly when one point of its range is a zero, and is that
    point."""
    if root.op != "root":
        raise RuleError(f"unique_root: {root!r} is not a Root")
    x = fresh(root.args[0], [root])
    y = fresh(x, [root, x])
    zero = in_range(root, y) & eq(body_at(root, y), 0)
    only, posed = make("forall", y, iff(zero, eq(y, x))), make("wellposed", root)
    return Inference(iff(posed, make("exists", x, only)) & implies(posed, substitute(only, {x: root})))
