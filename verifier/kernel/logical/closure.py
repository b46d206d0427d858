"""The named laws that sums of independent variables keep: normal, gamma, Poisson and binomial."""

from typing import NamedTuple

from verifier.kernel.distributions import resolved, valid
from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import Draws, expectation, parts, pooled
from verifier.kernel.formulas import eq, when
from verifier.kernel.logical.expectations import by_members, opened, same, throughout
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, TRUE, ZERO, Term, conjunction, make, num
from verifier.kernel.theorem import Inference, rule


class Additive(NamedTuple):
    """A law, where `needs` holds. Amounts add. An amount may be 0, and the variable is then constant."""

    name: str
    amounts: tuple[Term, ...]  # a normal's mean and variance, a gamma's shape, a mean count, or the trials
    shared: Term = ONE  # a gamma's scale, or the chance of success
    needs: Term = TRUE


def additive(term: Term, draws: Draws) -> Additive:
    """The law of a term in independent draws, or RuleError."""
    random = [not part.free.isdisjoint(draws) for part in term.args]
    if term.free.isdisjoint(draws):
        return Additive("Normal", (term, ZERO))
    if term.op == "var":
        law = resolved(draws[term])
        match law.data, law.args:
            case "Normal", (mean, sd):
                return Additive("Normal", (mean, sd**2), ONE, valid(law))
            case "Exponential", (rate,):
                return Additive("Gamma", (ONE,), 1 / rate, valid(law))
            case "Bernoulli", (p,):
                return Additive("Binomial", (ONE,), p, valid(law))
            case (("Gamma" | "Binomial" | "Poisson"), (amount, *rest)):
                return Additive(law.data, (amount,), rest[0] if rest else ONE, valid(law))
    match term.op, term.args, random:
        case "add", (s, t), _ if not s.free & t.free & draws.keys():
            a, b = additive(s, draws), additive(t, draws)
            return Additive(a.name, tuple(map(Term.__add__, a.amounts, b.amounts)), a.shared, _alike(a, b))
        case "sum", (*_, high), _ if high.op != "oo":
            k, _, low, high = (total := opened(term, ("sum",), draws)).args
            each = additive(*by_members(total, draws))
            shared = substitute(each.shared, {k: low})
            amounts = tuple(make("sum", k, amount, low, high) for amount in each.amounts)
            return Additive(
                each.name, amounts, shared, throughout(total, each.needs & eq(each.shared, shared))
            )
        case ("mul", (c, t), [False, True]) | ("mul", (t, c), [True, False]):
            a = additive(t, draws)
            if a.name == "Normal":
                return a._replace(amounts=(c * a.amounts[0], c**2 * a.amounts[1]))
            if a.name == "Gamma":
                return a._replace(shared=c * a.shared, needs=a.needs & (c > 0))
        case "pow", (t, power), _ if power is num(2) and (a := additive(t, draws)).name == "Normal":
            mean, variance = a.amounts
            return Additive("Gamma", (ONE / 2,), 2 * variance, a.needs & eq(mean, 0) & (variance > 0))
    raise RuleError(f"{term!r} is not known to have a named law")


def _alike(a: Additive, b: Additive) -> Term:
    if a.name != b.name:
        raise RuleError(f"a {a.name} law is not a {b.name} law")
    return conjunction(a.needs, b.needs, TRUE if a.shared is b.shared else eq(a.shared, b.shared))


@rule
def same_law(term: Term, quantity: Term) -> Inference:
    """The first draw of an expectation may be replaced by a quantity s, given as E[s], that has its law."""
    (body, value), draws = pooled(term, quantity)
    if parts(term)[1].items() & parts(quantity)[1].items():
        raise RuleError("same_law: the quantity must have draws of its own")
    z = next(iter(draws))
    a, b = additive(z, draws), additive(value, draws)
    replaced = expectation(substitute(body, {z: value}), {x: law for x, law in draws.items() if x is not z})
    return Inference(when(conjunction(_alike(a, b), *map(eq, a.amounts, b.amounts)), same(replaced, term)))
