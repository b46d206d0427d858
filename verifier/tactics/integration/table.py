"""The integrals that are looked up. Each is proved once, from the rules and the functions' definitions."""

from collections.abc import Callable
from dataclasses import dataclass, field

from verifier.kernel.logical.deduction import conjoin
from verifier.kernel.terms import ONE, OO, PI, TRUE, ZERO, Operand, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import Q, besseli0, besselk, cos, exp, gamma, sin, sqrt
from verifier.tactics.integration.equality import equal
from verifier.tactics.integration.exchanges import by_laplace, by_parameter
from verifier.tactics.integration.inferences import Evaluator, Inside, Value, applied, scaled, split, value_of
from verifier.tactics.integration.linearity import parts
from verifier.tactics.integration.substitution import through
from verifier.tactics.steps import at, fact, supposing
from verifier.tactics.symbolic.labels import labelled
from verifier.tactics.symbolic.proof_state import Scope

X, A, B, C, _Q = map(var, "xabcq")
Argument = Callable[[Inside, Scope, Evaluator], Value | None]


@dataclass(eq=False)
class Entry:
    name: str
    given: Term
    integral: Term
    value: Term
    argument: Argument
    _proved: list[Theorem] = field(default_factory=list)

    def at(self, scope: Scope, evaluate: Evaluator, **values: Operand) -> Value | None:
        """The entry at these values of its parameters."""
        if not self._proved and not self._prove(scope.only([self.given]), evaluate):
            return None
        return value_of(applied(at(self._proved[0], **values), scope))

    def _prove(self, scope: Scope, evaluate: Evaluator) -> bool:
        if self in scope.search.failed:
            return False
        scope.search.failed.add(self)  # so that its proof cannot cite it
        found = self.argument(Inside.of(self.integral, scope), scope, evaluate)
        if found and (stated := equal(found.term, self.value, scope)):
            self._proved.append(
                labelled(supposing(self.given, conjoin(tuple(found.using(stated)))), self.name)
            )
        elif scope.search.budget.spent:
            scope.search.failed.discard(self)
        return bool(self._proved)


def _entry(name: str, given: Term, body: Term, high: Operand, value: Term) -> Callable[[Argument], Entry]:
    return lambda argument: Entry(name, given, make("integral", X, body, 0, high), value, argument)


def definition(function: str, scope: Scope, **values: Operand) -> Value | None:
    """The integral that defines a special function."""
    law = fact(f"{function}-integral", **values)
    return value_of(applied(law, scope) if law.conclusion.op == "implies" else law)


@_entry("Euler's integral", (A > 0) & (B > 0), X ** (A - 1) * exp(-B * X), OO, gamma(A) / B**A)
def GAMMA(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    return through(inside, B * X, 1 / B**A, definition("gamma", scope, y=A), scope)


@_entry(
    "The beta integral over a half line",
    conjunction(A > 0, B > 0, C > 0),
    X ** (A - 1) / (X + C) ** (A + B),
    OO,
    gamma(A) * gamma(B) / gamma(A + B) / C**B,
)
def BETA(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    return through(inside, X / (X + C), 1 / C**B, definition("beta", scope, x=A, y=B), scope)


@_entry(
    "The integral for Bessel's K",
    (B > 0) & (C > 0),
    X ** (A - 1) * exp(-B * X - C / X),
    OO,
    2 * (C / B) ** (A / 2) * besselk(A, 2 * sqrt(B * C)),
)
def BESSEL_K(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    known = definition("besselk", scope, y=A, x=2 * sqrt(B * C))
    return through(inside, X * sqrt(B) / sqrt(C), (C / B) ** (A / 2), known, scope)


def _rician_tail(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    known = definition("marcumq", scope, y=1, x=sqrt(2 * C / B), z=sqrt(2 * B * A))
    return through(inside, sqrt(2 * B * X), exp(C / B) / B, known, scope)


RICIAN_TAIL = Entry(
    "The tail of a Rician power",
    conjunction(A >= 0, B > 0, C > 0),
    make("integral", X, exp(-B * X) * besseli0(2 * sqrt(C * X)), A, OO),
    exp(C / B) / B * make("marcumq", 1, sqrt(2 * C / B), sqrt(2 * B * A)),
    _rician_tail,
)


@_entry("Craig's formula", A >= 0, exp(-(A**2) / (2 * sin(X) ** 2)), PI / 2, PI * Q(A))
def CRAIG(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    return by_parameter(inside.total, A, ZERO, scope, evaluate)


@_entry("Dirichlet's integral", A > 0, sin(A * X) / X, OO, PI / 2)
def DIRICHLET(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    return parts(
        inside, 1 / X, (1 - cos(A * X)) / A, scope, lambda rest, scope: by_laplace(rest, scope, evaluate)
    )


@_entry(
    "The Fourier transform of a Gaussian",
    A > 0,
    cos(B * X) * exp(-A * X**2),
    OO,
    sqrt(PI / A) / 2 * exp(-(B**2) / (4 * A)),
)
def GAUSSIAN_WAVE(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    """Divided by its Gaussian in b, it does not depend on b."""
    size = exp(_Q**2 / (4 * A)) * ((1 + _Q**2) / (2 * A) + X) * exp(-A * X**2)
    steady = by_parameter(inside.over(exp(B**2 / (4 * A)) * inside.body), B, ZERO, scope, evaluate, size)
    return scaled(inside.total, exp(-(B**2) / (4 * A)), steady, scope)


@_entry("The integral for Bessel's I over a period", TRUE, exp(A * cos(X - B)), 2 * PI, 2 * PI * besseli0(A))
def BESSEL_I(inside: Inside, scope: Scope, evaluate: Evaluator) -> Value | None:
    """It does not depend on the phase, and without one its halves are mirror images."""

    def half(integral: Term, scope: Scope) -> Value | None:
        known = definition("besseli0", scope, x=A)
        if integral.args[2] is ZERO:
            return scaled(integral, ONE, known, scope)
        return through(Inside.of(integral, scope), 2 * PI - X, ONE, known, scope)

    def whole(integral: Term, scope: Scope) -> Value | None:
        at_rest = integral.free == {A} and integral.args[3] is inside.total.args[3]
        return split(integral, PI, scope, half) if at_rest else evaluate(integral, scope)

    return by_parameter(inside.total, B, ZERO, scope, whole, abs(A) * exp(abs(A)))
