"""Substitution that never captures a variable."""

from collections.abc import Iterable, Mapping

from verifier.kernel.errors import TermError
from verifier.kernel.terms import BINDERS, ZERO, Term, make, var


def fresh(like: Term, avoid: Iterable[Term]) -> Term:
    """A variable of the same kind as `like`, whose name is free in none of the terms `avoid`."""
    taken = {v.name for term in avoid for v in term.free}
    name, stem, count = like.name, like.name.rstrip("0123456789").rstrip("_"), 0
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    return var(name, like.kind)


def substitute(term: Term, values: Mapping[Term, Term]) -> Term:
    """`term` with each free variable in `values` replaced, all at once.

    Where a sequence or function is replaced by a nameless one, or by a table, its calls are carried out.
    """
    for variable, value in values.items():
        if variable.op != "var" or variable.sort != value.sort or (variable.integer and not value.integer):
            raise TermError(f"{variable!r} ({variable.kind}) cannot stand for {value!r} ({value.kind})")
    return _replace(term, dict(values), {})


def apply(function: Term, argument: Term) -> Term:
    """The call `function(argument)`, carried out if the function has no name."""
    if function.op == "lambda" and not function.data:
        return substitute(function.args[1], {function.args[0]: argument})
    if function.op == "table" and argument.op == "num" and argument.integer:
        position = int(argument.data) - function.data
        return function.args[position] if 0 <= position < len(function.args) else ZERO
    return make("call", function, argument)


def body_at(binder: Term, value: Term) -> Term:
    """The body of a binder, with `value` for its variable."""
    return substitute(binder.args[1], {binder.args[0]: value})


def _replace(term: Term, values: dict[Term, Term], done: dict[Term, Term]) -> Term:
    if term.free.isdisjoint(values):
        return term
    if term.op == "var":
        return values[term]
    if term in done:
        return done[term]
    if term.op in BINDERS:
        bound, body, *rest = term.args
        inner = {v: value for v, value in values.items() if v is not bound and v in body.free}
        if any(bound in value.free for value in inner.values()):
            inner[bound] = fresh(bound, [body, *inner.values()])
        args = [
            inner.get(bound, bound),
            _replace(body, inner, {}),
            *(_replace(a, values, done) for a in rest),
        ]
    else:
        args = [_replace(a, values, done) for a in term.args]
    called_variable = term.op == "call" and term.args[0] in values
    done[term] = apply(*args) if called_variable else make(term.op, *args, data=term.data)
    return done[term]
