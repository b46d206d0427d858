"""Rules of probability."""

from verifier.kernel import laws
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.normal import balanced
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import INTEGER, ZERO, Term, make, var
from verifier.kernel.theorem import Inference, rule


@rule
def compare_events(smaller: tuple[Term, ...], larger: tuple[Term, ...]) -> Inference:
    """If at every outcome no more of the `smaller` events happen than of the `larger`, their probabilities
    sum to no more. Expectation is linear and monotone. A term that is no probability counts as itself.

    Inclusion, complements and disjoint unions are cases of this.
    """
    events = [term for term in smaller + larger if term.op == "pr"]
    if len({event.args[2] for event in events}) != 1:
        raise RuleError("compare_events: the events must be under one law")
    drawn, law = fresh(events[0].args[0], smaller + larger), events[0].args[2]

    def indicator(term: Term) -> Term:
        return (
            make("ite", laws.outcome(make("pr", drawn, body_at(term, drawn), law)), 1, 0)
            if term.op == "pr"
            else term
        )

    counts = [balanced("add", [indicator(term) for term in side] or [ZERO]) for side in (smaller, larger)]
    totals = [balanced("add", list(side) or [ZERO]) for side in (smaller, larger)]
    return Inference(make("implies", make("forall", drawn, counts[0] <= counts[1]), totals[0] <= totals[1]))


@rule
def independence(earlier: Term, last: Term, index: Term) -> Inference:
    """Of independent draws, an event of those before `index` is independent of an event of that one.

    `earlier` is a probability under Independent(law), whose draws from `index` on are read as 0 here.
    `last` is a probability under the law itself.
    """
    if earlier.op != "pr" or last.op != "pr" or earlier.args[2] is not make("iid", last.args[2]):
        raise RuleError("independence: it needs a probability under Independent(law) and one under that law")
    draws, law = fresh(earlier.args[0], [earlier, last, index]), earlier.args[2]
    k = fresh(var("k", INTEGER), [index])
    before = body_at(earlier, make("lambda", k, make("ite", k < index, draws(k), 0), data=""))
    both = make("pr", draws, before & body_at(last, draws(index)), law)
    return Inference(make("eq", both, make("pr", draws, before, law) * last))


@rule
def distribution(probability: Term) -> Inference:
    """Under a named continuous law, Pr(g < t) and Pr(g <= t) are the cdf at t."""
    if probability.op == "pr":
        drawn, event, law = probability.args
        if event.op in ("lt", "le") and event.args[0] is drawn and drawn not in event.args[1].free:
            level = event.args[1]
            return Inference(make("eq", probability, make("ite", level > 0, laws.cdf(law, level), 0)))
    raise RuleError(f"distribution: {probability!r} is not of the form Pr(g < t)")


@rule
def total_probability(probability: Term, index: Term = ZERO) -> Inference:
    """Average over one draw: a sum for a discrete law, an integral for a named continuous one.

    Of independent draws it is the one at `index`; the others keep their law, by Fubini's theorem.
    """
    if probability.op != "pr":
        raise RuleError(f"total_probability: {probability!r} is not a probability")
    joint = probability.args[2]
    law, x = joint.args[0] if joint.op == "iid" else joint, fresh(var("x"), [probability, index])

    def given(value: Term) -> Term:
        if joint.op != "iid":
            return make("ite", body_at(probability, value), 1, 0)
        draws, k = fresh(probability.args[0], [probability, index]), fresh(var("k", INTEGER), [index])
        fixed = make("lambda", k, make("ite", make("eq", k, index), value, draws(k)), data="")
        return make("pr", draws, body_at(probability, fixed), joint)

    if law.op == "discrete":
        parts = [weight * given(value) for value, weight in laws.atoms(law)]
        return Inference(make("eq", probability, balanced("add", parts)))
    integral = make("integral", x, laws.density(law, x) * given(x), *laws.support(law))
    return Inference(make("eq", probability, integral) & make("wellposed", integral))
