"""A mean over one discrete variable, of a body that is 0 outside a finite range."""

from functools import cache

from verifier.kernel.approach import tends
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, congruence, generalise, instantiate, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.exchanges import limit_of_parts
from verifier.kernel.logical.expectations import expectation_by_law
from verifier.kernel.logical.limits import approaching, eventual, limit_laws
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import INTEGER, OO, SEQUENCE, Term, make, subterms, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.integration import Value
from verifier.tactics.limit_lemmas import beyond, squeeze
from verifier.tactics.probability.outcomes import Outcomes, inferred, total_of, used
from verifier.tactics.probability.wording import Step
from verifier.tactics.steps import at, eq, follows, identity, implies, parts_of, specialised, supposing
from verifier.tactics.summation.laws import inductively
from verifier.tactics.summation.members import up_to

MAX_WRITTEN_OUT = 12
_K, _N, _START, _LOW, _HIGH, _END = (var(name, INTEGER) for name in ("k", "n", "start", "low", "high", "end"))
_F, _P, _A, _B = var("f", SEQUENCE), var("p", SEQUENCE), var("a"), var("b")
_WINDOWED = make("sum", _K, make("ite", (_LOW <= _K) & (_K <= _HIGH), _F(_K), 0) * _P(_K), _START, _END)
_WINDOW = make("sum", _K, _F(_K) * _P(_K), _LOW, _HIGH)
_FITS = (_START <= _LOW) & (_LOW <= _HIGH + 1)


@cache
def _finite() -> Theorem:
    """A sum whose terms are 0 outside a range is the sum over that range."""
    whole, part = up_to(_WINDOWED, _N), up_to(_WINDOW, _N)
    claim = implies(_FITS, eq(whole, make("ite", _N <= _HIGH, part, _WINDOW)))
    indicator = body_at(_WINDOWED, _N).args[0]
    law = identity(implies(eq(_A, _B), eq(_A * _P(_N), _B * _P(_N))))
    facts = [at(law, a=indicator, b=branch) for branch in indicator.args[1:]]
    facts += [congruence(part, _N, _N - 1, _HIGH), *map(unfold, (whole, part, up_to(_WINDOW, _N - 1)))]
    always = specialised(inductively(claim, _N, _START - 1, *facts), _END)
    goal = implies(_FITS & (_HIGH <= _END), eq(_WINDOWED, _WINDOW))
    return follows(goal, always, congruence(part, _N, _END, _HIGH))


@cache
def _infinite() -> Theorem:
    """So is a series."""
    series = up_to(_WINDOWED, OO)
    rule = limit_of_parts(series, True, _WINDOW)
    return follows(
        implies(_FITS, rule.conclusion.args[1].args[0]), rule, _settles(rule.conclusion.args[1].args[1])
    )


def _settles(way: Term) -> Theorem:
    """The partial sums tend to the value that they keep from the end of the range on."""
    n, partial_sum = way.args[:2]
    constant = tends(way, _WINDOW, _WINDOW)
    limit = follows(constant, limit_laws(constant, ()))
    past = beyond(parts_of(approaching(way))[0], _HIGH, True)
    past, rule = follows(past.conclusion.args[1], past), squeeze(limit, partial_sum)
    nearer = follows(rule.conclusion.args[0].args[1], at(_finite(), end=n), assume(_FITS), assume(n > _HIGH))
    return supposing(_FITS, modus_ponens(rule, eventual(way, nearer, (past,))))


def by_masses(outcomes: Outcomes) -> Value | None:
    """For the body If(low <= x and x <= high, f, 0), where that range lies in the support."""
    (x,), scope, (where, f, _) = outcomes.draws, outcomes.outer, outcomes.body.args
    if (rule := used(expectation_by_law(outcomes.term), scope)) is None:
        return None
    total = next(
        part
        for part in reversed(subterms(rule.conclusion.args[-1]))
        if part.op == "sum" and part.args[1].args[0].op == "ite"
    )
    k, body, start, end = total.args
    values = {_LOW: where.args[0].args[0], _HIGH: where.args[1].args[1], _START: start}
    values |= {_P: make("lambda", k, body.args[1], data="")} | ({} if end is OO else {_END: end})
    facts = []
    for term in (f, abs(f)) if end is OO else (f,):
        lemma = instantiate(
            _infinite() if end is OO else _finite(), (*values.items(), (_F, make("lambda", x, term, data="")))
        )
        if (fact := used(lemma, scope)) is None:
            return None
        facts.append(fact)
    window = (facts[0].conclusion.args[1] if end is OO else facts[0].conclusion).args[1]
    if end is OO:
        facts += _same_size(total)
    value = inferred(outcomes.term, window, rule, *facts)
    return Step.AVERAGE.of(value.using(written_out(window)), scope, x=x)


def _same_size(total: Term) -> list[Theorem]:
    """The series of the absolute values is that with the absolute value taken inside the range."""
    k, body = total.args[:2]
    (indicator, mass), g = body.args, fresh(var("g", SEQUENCE), [total])
    sides = abs(indicator), make("ite", indicator.args[0], abs(indicator.args[1]), 0)
    template = make("wellposed", make("sum", k, g(k) * mass, *total.args[2:]))
    return [
        congruence(template, g, *(make("lambda", k, side, data="") for side in sides)),
        generalise(k, follows(eq(*sides))),
    ]


def written_out(total: Term) -> Theorem:
    """A sum of a few terms, whether or not its limits are numbers."""
    low, high = total.args[2:]
    count = normal(high - low + 1)
    if count.op != "num" or count.data > MAX_WRITTEN_OUT:
        return compute(eq(total, total))
    ends = [normal(high - i) for i in range(max(int(count.data), 0) + 1)]
    value = total_of(body_at(total, end) for end in reversed(ends[:-1]))
    return follows(eq(total, value), *(unfold(up_to(total, end)) for end in ends))
