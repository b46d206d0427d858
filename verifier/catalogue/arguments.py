"""Functions of several parameters and sequences of two indices, made of those with one that the kernel has.

f(x, y) at (a, b) is (x -> (y -> body)(b))(a). As b stands inside the binder of x, that x takes a name that
no argument has, such as x@f, which also tells that another parameter follows.
"""

from collections.abc import Sequence
from math import isqrt

from verifier.kernel.errors import TermError
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import SEQUENCE, ZERO, Term, make, num, subterms, var


def function_of(name: str, parameters: Sequence[Term], body: Term) -> Term:
    """A named function. Until it is `applied`, 0 holds the place of each argument after the first."""
    marked = {x: var(f"{x.name}@{name}", x.kind) for x in parameters[:-1]}
    bound = [*marked.values(), parameters[-1]]
    return _nested(name, bound, substitute(body, marked), [ZERO] * len(marked))


def _nested(name: str, bound: Sequence[Term], body: Term, later: Sequence[Term]) -> Term:
    for x, argument in zip(bound[:0:-1], later[::-1], strict=True):
        body = make("lambda", x, body, data="")(argument)
    return make("lambda", bound[0], body, data=name)


def _layers(function: Term) -> tuple[list[Term], Term, list[Term]]:
    """The bound variables, the body and the arguments after the first."""
    bound, body, later = [function.args[0]], function.args[1], list[Term]()
    while bound[-1].name.endswith(f"@{function.data}") and body.op == "call":
        inner, argument = body.args
        if inner.op != "lambda" or inner.data or not argument.free.isdisjoint(bound):
            break
        bound, body, later = [*bound, inner.args[0]], inner.args[1], [*later, argument]
    return bound, body, later


def parameters_and_body(function: Term) -> tuple[list[Term], Term]:
    """What `function_of` was given."""
    bound, body, later = _layers(function)
    if any(argument is not ZERO for argument in later):
        return [function.args[0]], function.args[1]
    parameters: list[Term] = []
    for x in bound[:-1]:
        parameters.append(fresh(var(x.name.rpartition("@")[0], x.kind), [function, bound[-1], *parameters]))
    return [*parameters, bound[-1]], substitute(body, dict(zip(bound, parameters, strict=False)))


def arity(function: Term) -> int | None:
    """How many arguments it takes. An unknown sequence may take one or two."""
    if function.op == "lambda":
        return len(parameters_and_body(function)[0])
    return None if function.op == "var" and function.sort == SEQUENCE else 1


def applied(function: Term, arguments: Sequence[Term]) -> Term:
    count = arity(function)
    if len(arguments) not in ([count] if count else [1, 2]):
        raise TermError(f"{function!r} takes {count or '1 or 2'} argument(s), not {len(arguments)}")
    if len(arguments) == 1:
        return function(arguments[0])
    if function.op == "var":
        return function(position(*arguments))
    bound, body, _ = _layers(function)
    if any(not argument.free.isdisjoint(bound[:-1]) for argument in arguments):
        raise TermError(f"an argument of {function!r} has a variable whose name is reserved")
    return _nested(function.data, bound, body, arguments[1:])(arguments[0])


def application(call: Term) -> tuple[Term, tuple[Term, ...]]:
    """The function and the arguments that were `applied`."""
    function, first = call.args
    if function.op == "lambda":
        bound, body, later = _layers(function)
        return _nested(function.data, bound, body, [ZERO] * len(later)), (first, *later)
    if function.op == "var" and function.sort == SEQUENCE and first.op == "ite":
        least = first.args[0].args[0] if first.args[0].op == "ge" else ZERO
        if least.op == "min" and least.integer and position(*least.args) is first:
            return function, least.args
    return function, (first,)


def indices_of(call: Term) -> tuple[Term, ...]:
    """The indices of a sequence's term, though their position may have been put in normal form."""
    index = call.args[1]
    pairs = [part.args for part in subterms(index.args[0]) if part.op == "min"] if index.op == "ite" else []
    return next((pair for pair in pairs if normal(position(*pair)) is normal(index)), (index,))


def paired(*roots: Term) -> set[Term]:
    """The sequences that have two indices wherever they stand."""
    calls = [application(t) for t in subterms(*roots) if t.op == "call" and t.args[0].op == "var"]
    return {q for q, indices in calls if indices[1:]} - {q for q, indices in calls if not indices[1:]}


def position(i: Term, j: Term) -> Term:
    """Where q[i, j] is kept in a sequence of one index. No two pairs share a place."""
    folded = (make("max", 2 * k, -2 * k - 1) for k in (i, j))
    return make("ite", make("min", i, j) >= 0, _by_squares(i, j), -1 - _by_squares(*folded))


def _by_squares(i: Term, j: Term) -> Term:
    side = make("max", i, j)
    return side**2 + side + i - j


def place_of(i: int, j: int) -> int:
    return int(normal(position(num(i), num(j))).data)


def pair_at(place: int) -> tuple[int, int] | None:
    """The indices whose `position` this is, if any."""
    count = place if place >= 0 else -1 - place
    side = isqrt(count)
    gap = count - side**2 - side
    i, j = side + min(gap, 0), side - max(gap, 0)
    if place >= 0:
        return i, j
    i, j = (-(k + 1) // 2 if k % 2 else k // 2 for k in (i, j))
    return (i, j) if min(i, j) < 0 else None
