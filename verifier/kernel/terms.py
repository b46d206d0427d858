"""The statement tree.

Terms are immutable and shared, so two terms are the same tree exactly when they are the same object.
Inside the kernel every term has a value: an operation outside its domain gives 0. `definedness` turns a
user's statement into a formula that does not depend on that convention.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from fractions import Fraction
from threading import RLock
from typing import Any, NoReturn, TypeAlias
from weakref import WeakValueDictionary

from verifier.kernel.errors import TermError

# Sorts. A sequence takes an integer and a function a real. A law is that of one non-negative random
# number, and a joint law that of a sequence of them. A limit is oo or -oo.
REAL, BOOL, SEQUENCE, FUNCTION = "real", "bool", "sequence", "function"
LAW, JOINT, LIMIT = "law", "joint", "limit"
# A distribution is a law on the whole line, and a family has one for each integer. `expect` takes draws.
DISTRIBUTION, FAMILY, DRAWS = "distribution", "family", "draws"
INTEGER = "integer"  # a kind of variable, whose sort is REAL

# The records in `functions` add their names to these.
UNARY: list[str] = []
BINARY = ["add", "sub", "mul", "div", "pow", "min", "max"]
RELATIONS = ["lt", "le", "gt", "ge", "eq", "ne"]

# A binder's arguments are (variable, body, *rest); the variable is bound in the body alone.
# These three go on with the point that it approaches, and carry the side: "+", "-", or "" for both and at
# infinity. `tends` ends with the limit, which may be infinite.
APPROACHES = frozenset(["limit", "tends", "eventually"])
EXTREMA = frozenset(["sup", "inf"])
BINDERS = frozenset(
    ["sum", "product", "integral", "root", "forall", "exists", "pr", "lambda", "rec", "density", "derivative"]
).union(APPROACHES, EXTREMA, ["draw", "family"])

_SIGNATURES: dict[str, tuple[tuple[str, ...], str]] = {
    **dict.fromkeys(BINARY, ((REAL, REAL), REAL)),
    **dict.fromkeys(RELATIONS, ((REAL, REAL), BOOL)),
    **dict.fromkeys(["implies", "iff"], ((BOOL, BOOL), BOOL)),
    **dict.fromkeys(["true", "false"], ((), BOOL)),
    **dict.fromkeys(["oo", "-oo"], ((), LIMIT)),
    "pi": ((), REAL),
    "neg": ((REAL,), REAL),
    "not": ((BOOL,), BOOL),
    "ite": ((BOOL, REAL, REAL), REAL),
    "iid": ((LAW,), JOINT),
    "expect": ((DRAWS,), REAL),
}
# What the numbers in each kind of law must satisfy, or TermError. `laws` fills this in.
LAW_CHECKS: dict[str, Callable[[tuple[Term, ...], Any], None]] = {}
_CARRIES = {"num": Fraction, "var": tuple, "table": int} | dict.fromkeys(
    ["named", "lambda", "rec", "law", "distribution", *APPROACHES], str
)
_KEEPS_INTEGERS = frozenset(["add", "sub", "mul", "neg", "abs", "min", "max", "named"])
_interned: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()
_interning = RLock()  # or two threads could each build the same tree, as different terms
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_interning.acquire, after_in_parent=_interning.release, after_in_child=_interning.release
    )


class Term:
    """A node: `op`, its `args`, and `data` for a number's value or a name. Build one with `make`."""

    __slots__ = ("__weakref__", "args", "data", "free", "integer", "op", "sort")
    op: str
    args: tuple[Term, ...]
    data: Any
    sort: str
    integer: bool  # plainly a whole number, whatever its variables are
    free: frozenset[Term]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("terms are immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return _build, (self.op, self.args, self.data)

    def __repr__(self) -> str:
        if self.op == "num":  # Python refuses to print a very long integer
            short = max(abs(self.data.numerator), self.data.denominator).bit_length() < 1000
            return str(self.data) if short else "<a long number>"
        if self.op == "var":
            return self.name
        if self.op in ("named", "lambda", "rec") and self.data:
            return str(self.data)
        head = self.op + self.data if self.op in APPROACHES else self.data or self.op
        return f"{head}({', '.join(map(repr, self.args))})"

    def __bool__(self) -> bool:
        if self.sort == BOOL:
            raise TermError("a formula has no Python truth value: write (a < b) & (b < c), with | and ~")
        return True

    @property
    def name(self) -> str:
        """The name of a variable or a definition."""
        return str(self.data[0] if self.op == "var" else self.data)

    @property
    def kind(self) -> str:
        """INTEGER for a whole number, otherwise the sort."""
        return INTEGER if self.integer else self.sort

    # fmt: off
    def __add__(self, other: Operand) -> Term: return make("add", self, other)
    def __radd__(self, other: Operand) -> Term: return make("add", other, self)
    def __sub__(self, other: Operand) -> Term: return make("sub", self, other)
    def __rsub__(self, other: Operand) -> Term: return make("sub", other, self)
    def __mul__(self, other: Operand) -> Term: return make("mul", self, other)
    def __rmul__(self, other: Operand) -> Term: return make("mul", other, self)
    def __truediv__(self, other: Operand) -> Term: return make("div", self, other)
    def __rtruediv__(self, other: Operand) -> Term: return make("div", other, self)
    def __pow__(self, other: Operand) -> Term: return make("pow", self, other)
    def __rpow__(self, other: Operand) -> Term: return make("pow", other, self)
    def __neg__(self) -> Term: return make("neg", self)
    def __abs__(self) -> Term: return make("abs", self)
    def __lt__(self, other: Operand) -> Term: return make("lt", self, other)
    def __le__(self, other: Operand) -> Term: return make("le", self, other)
    def __gt__(self, other: Operand) -> Term: return make("gt", self, other)
    def __ge__(self, other: Operand) -> Term: return make("ge", self, other)
    def __and__(self, other: Term) -> Term: return conjunction(self, other)
    def __or__(self, other: Term) -> Term: return disjunction(self, other)
    def __invert__(self) -> Term: return make("not", self)
    def __call__(self, argument: Operand) -> Term: return make("call", self, argument)
    # fmt: on


Operand: TypeAlias = Term | int | Fraction
_SETTERS = [vars(Term)[field].__set__ for field in ("op", "args", "data", "sort", "integer", "free")]


def declare(function: str, arity: int) -> None:
    """Admit a function of real numbers to the language."""
    if function in _SIGNATURES:
        raise TermError(f"`{function}` already has a meaning")
    _SIGNATURES[function] = (REAL,) * arity, REAL
    (UNARY if arity == 1 else BINARY if arity == 2 else []).append(function)


def make(op: str, *args: Operand, data: Any = None) -> Term:
    """The term `op(args)`, checked for sorts. Negated numerals and quotients of numerals become numerals."""
    parts: Any = args if {Term}.issuperset(map(type, args)) else tuple(map(num, args))
    return _build(op, parts, data)


def num(value: Operand) -> Term:
    """An exact numeral. A term passes through."""
    if type(value) is Term:
        return value
    if type(value) not in (int, Fraction):
        raise TermError(
            f"{value!r} is not an exact number: use an int or a Fraction, and Eq(a, b) for a == b"
        )
    return _build("num", (), Fraction(value))  # type: ignore[arg-type]


def var(name: str, kind: str = REAL) -> Term:
    """A variable. `kind` is INTEGER or a sort."""
    return _build("var", (), (name, kind))


def conjunction(*parts: Term) -> Term:
    """All of the parts, flattened; `true` if there are none."""
    return _junction("and", TRUE, parts)


def disjunction(*parts: Term) -> Term:
    """Any of the parts, flattened; `false` if there are none."""
    return _junction("or", FALSE, parts)


def _junction(op: str, unit: Term, parts: tuple[Term, ...]) -> Term:
    if any(type(p) is not Term or p.sort != BOOL for p in parts):
        raise TermError(f"`{op}` joins formulas, such as x < 1 or Eq(x, 1)")
    flat = dict.fromkeys(q for p in parts for q in (p.args if p.op == op else (p,)) if q is not unit)
    return _build(op, tuple(flat), None) if len(flat) > 1 else next(iter(flat), unit)


def subterms(*roots: Term) -> list[Term]:
    """Every distinct subterm, children before parents. Bodies of binders are included."""
    done: dict[Term, None] = {}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        term, expanded = stack.pop()
        if expanded:
            done[term] = None
        elif term not in done:
            stack.append((term, True))
            stack.extend((a, False) for a in reversed(term.args))
    return list(done)


def in_range(binder: Term, point: Term) -> Term:
    """`point` is in the range of a binder, which is closed over the integers and for a root, or else open."""
    low, high = binder.args[2:]
    relation = "le" if binder.args[0].integer or binder.op == "root" else "lt"
    forward = conjunction(*(make(relation, a, b) for a, b in [(low, point), (point, high)] if _finite(a, b)))
    ordered = low.op == high.op == "num" and low.data <= high.data
    if binder.op == "integral" and _finite(low, high) and not ordered:
        return forward | ((high < point) & (point < low))
    return forward


def _finite(*limits: Term) -> bool:
    return all(limit.sort != LIMIT for limit in limits)


def is_limit(term: Term) -> bool:
    """It is a Limit, or is defined as one. As one side of a relation, that may be infinite."""
    while term.op == "named" or (term.op == "call" and term.args[0].op == "lambda"):
        term = term.args[0] if term.op == "named" else term.args[0].args[1]
    return term.op == "limit"


def measurable(term: Term) -> bool:
    """It uses no arbitrary function and quantifies over integers only, so it is Borel."""
    return not any(
        (part.op == "var" and part.sort == FUNCTION)
        or (part.op in ("forall", "exists", "derivative", *APPROACHES, *EXTREMA) and not part.args[0].integer)
        for part in subterms(term)
    )


def _build(op: str, args: tuple[Term, ...], data: Any) -> Term:
    if op == "num" and type(data) is not Fraction:
        raise TermError(f"{data!r} is not a Fraction")
    key = (op, args, data.as_integer_ratio() if op == "num" else data)  # a Fraction is slow to hash
    if (term := _interned.get(key)) is not None:
        return term
    if op == "neg" and len(args) == 1 and args[0].op in ("num", "oo", "-oo"):
        return num(-args[0].data) if args[0].op == "num" else make("oo" if args[0].op == "-oo" else "-oo")
    if op == "div" and [a.op for a in args] == ["num", "num"] and args[1].data != 0:
        return num(args[0].data / args[1].data)
    sort = _sort(op, args, data)
    if op in BINDERS:
        free = (args[1].free - {args[0]}).union(*(a.free for a in args[2:]))
    else:
        free = frozenset().union(*[a.free for a in args])
    term = object.__new__(Term)
    values = (op, args, data, sort, _is_integer(op, args, data), frozenset([term]) if op == "var" else free)
    for setter, value in zip(_SETTERS, values, strict=True):
        setter(term, value)
    with _interning:
        return _interned.setdefault(key, term)


def _is_integer(op: str, args: tuple[Term, ...], data: Any) -> bool:
    if op in ("num", "var"):
        return bool(data.denominator == 1 if op == "num" else data[1] == INTEGER)
    if op == "pow":
        return args[0].integer and args[1].op == "num" and args[1].integer and args[1].data >= 0
    if op == "ite":
        return args[1].integer and args[2].integer
    return op == "floor" or (op in _KEEPS_INTEGERS and all(a.integer for a in args))


def _sort(op: str, args: tuple[Term, ...], data: Any) -> str:
    sorts = tuple([a.sort for a in args])
    carried: Any = _CARRIES.get(op, type(None))
    if type(data) is not carried:
        raise TermError(f"`{op}` cannot carry {data!r}")
    sort = None
    if op in RELATIONS and sorts in ((REAL, LIMIT), (LIMIT, REAL)):
        sort = BOOL if any(map(is_limit, args)) else None
    elif op in APPROACHES:
        sort = _approach_sort(op, data, *args) if len(args) >= 3 and args[0].op == "var" else None
    elif op in _SIGNATURES:
        sort = _SIGNATURES[op][1] if sorts == _SIGNATURES[op][0] else None
    elif op in BINDERS:
        sort = _binder_sort(op, *args) if len(args) >= 2 and args[0].op == "var" else None
    elif op == "num" and not args:
        sort = REAL
    elif op == "var" and not args and len(data) == 2 and type(data[0]) is str:
        sort = REAL if data[1] == INTEGER else data[1]
        sort = sort if sort in (REAL, SEQUENCE, FUNCTION, LAW, JOINT, DISTRIBUTION, FAMILY) else None
    elif op in ("and", "or") and set(sorts) == {BOOL}:
        sort = BOOL
    elif op == "named" and sorts in ((REAL,), (BOOL,)):
        sort = sorts[0]
    elif op == "call" and sorts in ((SEQUENCE, REAL), (FUNCTION, REAL)):
        if sorts[0] == SEQUENCE and not args[1].integer:
            raise TermError(f"the index of the sequence {args[0]!r} must be an integer")
        sort = REAL
    elif op == "table" and set(sorts) == {REAL}:  # the values from index `data` on, and 0 elsewhere
        sort = SEQUENCE
    elif (
        op == "wellposed" and len(args) == 1 and args[0].op in ("sum", "integral", "root", "expect", *EXTREMA)
    ):
        sort = BOOL  # the series or integral converges; the zero exists and is unique; the extremum exists
    elif op in ("law", "discrete") and all(a.op == "num" for a in args):
        sort = LAW
    elif op in ("distribution", "atoms") and set(sorts) == {REAL}:  # atoms are values and weights in turn
        sort = None if op == "atoms" and len(args) % 2 else DISTRIBUTION
    elif op == "member" and sorts == (FAMILY, REAL) and args[1].integer:
        sort = DISTRIBUTION
    if sort is None:
        raise TermError(f"`{op}` does not apply to ({', '.join(a.kind for a in args)})")
    if op in LAW_CHECKS:
        LAW_CHECKS[op](args, data)
    return sort


def _approach_sort(op: str, side: str, bound: Term, body: Term, point: Term, *value: Term) -> str | None:
    finite = (bound.kind, point.sort) == (REAL, REAL) and side in ("", "+", "-")
    if not finite and (bound.sort, point.sort, side) != (REAL, LIMIT, ""):
        raise TermError(
            'a real variable may approach a number, from the side "+" or "-"; any may approach oo'
        )
    shape = (op, body.sort, *(REAL if v.sort == LIMIT else v.sort for v in value))
    return {("limit", REAL): REAL, ("tends", REAL, REAL): BOOL, ("eventually", BOOL): BOOL}.get(shape)


def _binder_sort(op: str, bound: Term, body: Term, *rest: Term) -> str | None:
    shape = (bound.kind, body.sort, len(rest))
    if op in ("sum", "product") and shape == (INTEGER, REAL, 2):
        if not rest[0].integer or not (rest[1].integer or (op == "sum" and rest[1].op == "oo")):
            raise TermError(f"the limits of a {op} must be integers: declare their variables integer")
        return REAL
    if op == "derivative" and shape == (REAL, REAL, 1):  # the last argument is the point
        return REAL if rest[0].sort == REAL else None
    kind = bound.sort if op in EXTREMA else bound.kind
    if op in ("integral", "root", "density", *EXTREMA) and (kind, *shape[1:]) == (REAL, REAL, 2):
        low, high = rest
        if not ((low.sort == REAL or low.op == "-oo") and (high.sort == REAL or high.op == "oo")):
            return None
        return LAW if op == "density" else REAL
    if op in ("forall", "exists") and shape[1:] == (BOOL, 0):
        return BOOL
    if op == "lambda" and shape in ((INTEGER, REAL, 0), (REAL, REAL, 0)):
        return SEQUENCE if bound.integer else FUNCTION
    if op == "rec" and shape == (SEQUENCE, SEQUENCE, 1) and body.op == "lambda":
        return SEQUENCE if rest[0].op == "num" and rest[0].integer else None
    if op == "family" and shape in ((INTEGER, DISTRIBUTION, 0), (INTEGER, LAW, 0)):
        return FAMILY
    if op == "draw" and shape[1:] in ((REAL, 1), (DRAWS, 1)):
        drawn = (bound.sort, rest[0].sort)
        return DRAWS if drawn in ((REAL, DISTRIBUTION), (REAL, LAW), (SEQUENCE, FAMILY)) else None
    if (
        op == "pr"
        and shape[1:] == (BOOL, 1)
        and (bound.kind, rest[0].sort) in ((REAL, LAW), (SEQUENCE, JOINT))
    ):
        if not measurable(body):
            raise TermError("an event may quantify over integers only, and use no arbitrary function")
        return REAL
    return None


TRUE, FALSE, PI, OO = make("true"), make("false"), make("pi"), make("oo")
ZERO, ONE = num(0), num(1)
