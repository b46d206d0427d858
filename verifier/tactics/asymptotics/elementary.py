"""One step from an elementary function of a term towards arithmetic on atoms."""

from itertools import takewhile

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, PI, ZERO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.asymptotics.algebra import over, sum_of, term_of, times
from verifier.tactics.asymptotics.equations import A, B, chain, flipped, inside, law, right
from verifier.tactics.asymptotics.leading import Leading, within
from verifier.tactics.asymptotics.periods import half_turns, parity, sign_apart
from verifier.tactics.asymptotics.tail import Stuck, value_of
from verifier.tactics.asymptotics.taylor import bounded, swinging, tame
from verifier.tactics.rational import collected
from verifier.tactics.steps import at, eq, fact, follows, implies, parts_of, walk

MAX_LARGE_TERMS = 4


def of_exp(germs: Leading, term: Term) -> Theorem:
    """The leading part of a large argument goes into the scale."""
    u = term.args[0]
    lead = germs.lead(u, sharp=False)
    if germs.order(lead.monomial) <= 0:
        return _without_log(germs, u) or tame(germs, term)
    if lead.limit is None:
        raise Stuck
    c, size = value_of(lead.limit), term_of(lead.monomial)
    # A series can have infinitely many large terms. Then the whole argument is the new class's log.
    whole = right(germs.reduced(u / c))
    plain = _has_few_large_terms(germs, whole, size)
    power = germs.as_exp(germs.power(germs.rate_with(lead.monomial, size if plain else whole), c))
    return _split_off(u, power)


def _has_few_large_terms(germs: Leading, form: Term, size: Term) -> bool:
    """No series in it runs in a class that is slower than its size."""
    algebra = germs.algebra
    scale = {atom.term: atom.rate for atom in algebra.atoms if atom.exponent}
    bottom = algebra.sides(form)[1]
    series = [atom.term for atom in algebra.atoms_in(form) if atom.limit]
    series += [sum_of(bottom)] if len(bottom) > 1 else []
    rates = {scale.get(part) for part in walk(series, lambda part: () if part in scale else part.args)}
    return rates.isdisjoint(takewhile(lambda rate: rate is not germs.fastest_in(size), germs.rates[::-1]))


def _without_log(germs: Leading, u: Term) -> Theorem | None:
    """A summand k*log(v) of the argument becomes the factor v**k."""
    top, bottom = germs.algebra.sides(right(germs.reduced(u)))
    for summand in top if len(bottom) == 1 else ():
        factors = over(times(summand.scale, summand.others), times(bottom[0].scale, bottom[0].others))
        k, part = summand.coefficient / bottom[0].coefficient, term_of(factors)
        if part.op == "log" and factors[0][0].limit and k.denominator == 1:
            return _split_off(u, germs.use(fact("power-by-exp", x=part.args[0], y=k)))
    return None


def _split_off(u: Term, power: Theorem) -> Theorem:
    """From factor = exp(taken) infer exp(u) = factor * exp(u - taken)."""
    taken = right(power).args[0]
    return chain(
        inside(exp, at(compute(eq(A, B + (A - B))), a=u, b=taken)),
        fact("exp-sum", x=taken, y=u - taken),
        inside(lambda a: a * exp(u - taken), flipped(power)),
    )


def of_log(germs: Leading, term: Term) -> Theorem:
    u = term.args[0]
    if u.op == "exp":
        return fact("log-exp", x=u.args[0])
    if u.op == "pow" and germs.sign(u.args[0])[0] > 0:
        return germs.use(fact("log-power", x=u.args[0], y=u.args[1]))
    if u.op in ("mul", "div") and all(germs.sign(a)[0] > 0 for a in u.args):
        return germs.use(fact("log-product" if u.op == "mul" else "log-quotient", x=u.args[0], y=u.args[1]))
    if germs.sign(u)[0] <= 0:
        raise Stuck
    lead = germs.lead(u)
    if not lead.monomial:
        return tame(germs, term)
    size = germs.as_exp(lead.monomial)
    return chain(
        inside(log, lead.equation),
        germs.use(fact("log-product", x=term_of(lead.monomial), y=lead.unit)),
        inside(lambda a: log(a) + log(lead.unit), size),
    )


def of_power(germs: Leading, term: Term) -> Theorem:
    """(monomial * c * unit)**p, factor by factor, where the unit tends to 1."""
    u, p = term.args
    if (exponent := right(equation := germs.reduced(p))).op == "num" and exponent.integer:
        return inside(lambda a: u**a, equation)
    sign, signed = germs.sign(u)
    if sign == 0:
        return chain(inside(lambda a: a**p, signed), germs.use(fact("power-of-zero", y=p)))
    if sign < 0:
        return _of_negative(germs, u, p)
    if germs.t in p.free or u.op == "exp":
        return germs.use(fact("power-by-exp", x=u, y=p))
    lead = germs.lead(u)
    if lead.monomial:
        size = term_of(lead.monomial)
        return chain(
            inside(lambda a: a**p, lead.equation),
            germs.use(fact("power-of-product", x=size, y=lead.unit, z=p)),
            inside(lambda a: a * lead.unit**p, germs.use(fact("power-by-exp", x=size, y=p))),
        )
    if lead.limit is None or (c := value_of(lead.limit)) is ONE:
        return tame(germs, term)
    unit = germs.algebra.lowest(lead.unit / c)
    scaled = chain(lead.equation, germs.same(right(lead.equation), c * unit))
    return chain(inside(lambda a: a**p, scaled), germs.use(fact("power-of-product", x=c, y=unit, z=p)))


def _of_negative(germs: Leading, u: Term, p: Term) -> Theorem:
    """A whole power of a negative term."""
    if not p.integer:
        raise Stuck
    if u is not num(-1):
        return germs.use(at(sign_apart(), x=u, n=p))
    for odd in (0, 1):
        if (half := normal((p - odd) / 2)).integer and germs.truth(half >= 0)[0]:
            return follows(eq(u**p, (-1) ** odd), germs.use(at(parity(), n=half)))
    return bounded(germs, u**p, [])


def of_wave(germs: Leading, term: Term) -> Theorem:
    """A sine or cosine. The large part of its argument is split from the rest, and swings."""
    large, (u,) = ZERO, term.args
    for _ in range(MAX_LARGE_TERMS):
        lead = germs.lead(u - large, sharp=False)
        if lead.limit is None or germs.order(lead.monomial) <= 0:
            break
        large = germs.algebra.lowest(large + value_of(lead.limit) * term_of(lead.monomial))
    if large is ZERO and germs.order(lead.monomial) <= 0:
        return tame(germs, term)
    if lead.limit is None or germs.order(lead.monomial) > 0 or lead.unit is ZERO:
        equation = inside(lambda a: make(term.op, a), germs.reduced(u))
        return chain(equation, _swinging_wave(germs, right(equation)))
    apart = inside(lambda a: make(term.op, a), at(compute(eq(A, B + (A - B))), a=u, b=large))
    return chain(apart, fact(f"{term.op}-sum", x=large, y=u - large))


def _swinging_wave(germs: Leading, wave: Term) -> Theorem:
    angle, turns = wave.args[0], germs.algebra.lowest(right(germs.rewrite(wave.args[0] / PI)))
    if not turns.integer or not germs.truth(turns >= 0)[0]:
        return bounded(germs, wave, [])
    whole = inside(lambda a: make(wave.op, a), germs.same(angle, PI * turns))
    return chain(whole, parts_of(germs.use(at(half_turns(), n=turns)))[wave.op == "cos"])


def of_branches(germs: Leading, term: Term) -> Theorem:
    """abs, min, max and a choice take one branch in the end."""
    first, last = term.args[0], term.args[-1]
    condition, yes, no = {
        "abs": lambda: (first >= 0, first, -first),
        "min": lambda: (first <= last, first, last),
        "max": lambda: (first >= last, first, last),
        "ite": lambda: term.args,
    }[term.op]()
    try:
        true, lemmas = germs.truth(condition)
    except Stuck as stuck:
        if type(stuck) is not Stuck or term.op == "ite":
            raise
        return _swinging_branches(germs, term)
    return follows(eq(term, yes if true else no), *lemmas)


def _swinging_branches(germs: Leading, term: Term) -> Theorem:
    first, last = term.args[0], term.args[-1]
    if term.op != "abs":
        gap = abs(first - last)
        return follows(eq(term, (first + last + (gap if term.op == "max" else -gap)) / 2))
    lead = germs.lead(first)
    size, unit = term_of(lead.monomial), lead.unit
    formula = implies(B > 0, eq(abs(B * A), B * abs(A)))
    bounded(germs, abs(unit), lead.known())
    return chain(inside(abs, lead.equation), law(formula, germs.positive(lead.monomial), a=unit, b=size))


def of_floor(germs: Leading, term: Term) -> Theorem:
    u = term.args[0]
    form = germs.reduced(u)
    parts = collected(right(form), lambda atom: germs.t in atom.free)
    if (whole := normal(right(form) - parts.get((), ZERO))).integer:
        return follows(eq(term, whole + make("floor", parts.get((), ZERO))), form)
    lead = germs.lead(u, sharp=False)
    if lead.monomial or lead.limit is None:
        part = swinging(germs, u - term, follows(within(0, u - term, 1)))
        return follows(eq(term, u - part.conclusion.args[0]), part)
    whole = make("floor", value_of(lead.limit))
    whole = whole if germs.truth(u >= whole)[0] else whole - 1
    return follows(eq(term, whole), germs.establish((whole <= u) & (u < whole + 1)))
