"""Differentiation of an integral or a series, from dominated convergence and the mean value theorem."""

from verifier.kernel.approach import difference_quotient, tends
from verifier.kernel.errors import RuleError
from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.calculus import derivative, differentiable, differentiate, mean_value, regular
from verifier.kernel.logical.deduction import assume, congruence, discharge, generalise, instance, instantiate
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.exchanges import dominated_limit
from verifier.kernel.logical.integrals import add_totals, bounded_by, dominated, scale_total, shared_variable
from verifier.kernel.logical.limits import approaching, eventual
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import Term, conjunction, in_range, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.limit_lemmas import beyond, squeeze
from verifier.tactics.steps import at, detach, eq, follows, identity, implies, parts_of

_A, _B, _H, _S = map(var, "abhs")
_DIVIDED = implies(make("ne", _H, 0) & eq(_B - _A, _S * _H), eq((_B - _A) / _H, _S))
MULTIPLIED = implies(make("ne", _H, 0), eq(_B, _A + _H * ((_B - _A) / _H)))


def differentiate_total(slope: Term, low: Term, high: Term, bound: Term) -> Theorem:
    """Leibniz: a derivative goes inside, if one convergent bound holds the body's between low and high."""
    if slope.op != "derivative":
        raise RuleError(f"{slope!r} is not a derivative of an integral or a series")
    # The proof is about a variable point, which keeps the difference quotients measurable.
    p = fresh(slope.args[0], [slope, low, high, bound])
    point = fresh(var("point"), [slope, low, high, bound, p])
    general = _Leibniz(make("derivative", p, body_at(slope, p), point), low, high, bound).proof()
    return instantiate(general, ((point, slope.args[2]),))


class _Leibniz:
    """Each step may assume the premises, and that p is between low and high but is not the point."""

    def __init__(self, slope: Term, low: Term, high: Term, bound: Term) -> None:
        self.slope, self.low, self.high, self.bound = slope, low, high, bound
        p, total, point = self.p, self.total, self.point = slope.args
        t = self.t = shared_variable(total, bound, slope, p, low, high)
        f = self.f = body_at(total, t)
        self.inside = in_range(bound, t)
        self.first = substitute(f, {p: point})
        self.quotient = (f - self.first) / (p - point)
        smooth = everywhere(t, self.inside, regular(f, p, True))
        self.near = everywhere(p, (low < p) & (p < high), smooth & bounded_by(derivative(f, p), bound, t))
        posed = make("wellposed", body_at(slope, point)) & make("wellposed", bound)
        self.premises = assume(conjunction(low < point, point < high, posed, self.near))
        self.place = tuple(map(assume, (p > low, p < high, make("ne", p, point))))

    def proof(self) -> Theorem:
        way, t = difference_quotient(self.slope), self.t
        value = substitute(derivative(self.f, self.p), {self.p: self.point})
        claim = tends(way, self._total_of(self.quotient), self._total_of(value))
        arrives, apart, _ = parts_of(approaching(way))
        laws = beyond(arrives, self.low, True), beyond(arrives, self.high, False)
        nearby = (*(follows(law.conclusion.args[1], law, self.premises) for law in laws), apart)
        held = generalise(t, discharge(self.inside, self._quotient_bounded()))
        each = generalise(t, follows(implies(self.inside, tends(way, self.quotient, value)), *self._limit()))
        lebesgue = dominated_limit(claim, self.bound), self.premises, eventual(way, held, nearby), each
        law = squeeze(follows(claim, *lebesgue), way.args[1])
        nearer = follows(law.conclusion.args[0].args[1], self._quotient_of_totals(held))
        result = make("wellposed", claim.args[3]) & law.conclusion.args[1]
        shown = follows(result, *lebesgue, law, eventual(way, nearer, nearby))
        return discharge(self.premises.conclusion, shown)

    def _total_of(self, body: Term) -> Term:
        return make(self.total.op, self.t, body, *self.total.args[2:])

    def _slope_at(self, place: Term) -> tuple[Term, list[Theorem]]:
        """The body's derivative there, and what shows in the range that it exists and is within the bound."""
        there = instance(self.near, place)
        parts = there.conclusion.args[1].args[1].args
        slope = make("derivative", self.p, self.f, place)
        known = [self.premises, there, *(instance(part, self.t) for part in parts)]
        return slope, [*known, differentiate(slope)]

    def _limit(self) -> list[Theorem]:
        """What shows that the body's difference quotient tends to its derivative."""
        slope, known = self._slope_at(self.point)
        limit, hole = difference_quotient(slope), fresh(var("hole"), [slope, self.p])
        value = substitute(derivative(self.f, self.p), {self.p: self.point})
        return [*known, unfold(slope), congruence(tends(limit, limit.args[1], hole), hole, limit, value)]

    def _quotient_bounded(self) -> Theorem:
        """It is the derivative at some place between p and the point."""
        p, point = self.p, self.point
        goal = abs(self.quotient) <= body_at(self.bound, self.t)
        c = fresh(var("c"), [self.premises.conclusion, self.f, p, self.t])
        slope, known = self._slope_at(c)
        known += [*self.place, assume(self.inside)]
        ratio = at(identity(_DIVIDED), a=self.first, b=self.f, h=p - point, s=slope)
        cases = []
        for start, end in ((point, p), (p, point)):
            law = mean_value(substitute(self.f, {p: c}), c, start, end)
            smooth = follows(implies((start <= c) & (c <= end), differentiable(slope)), *known)
            nowhere = follows(~law.conclusion.args[1].args[1], assume(~goal), ratio, *known)
            cases += [law, generalise(c, smooth), discharge(~goal, generalise(c, nowhere))]
        return follows(goal, *cases, *self.place)

    def _quotient_of_totals(self, held: Theorem) -> Theorem:
        """The total's difference quotient is the total of the body's."""
        step, first = self.p - self.point, body_at(self.slope, self.point)
        quotients, change = self._total_of(self.quotient), self._total_of(step * self.quotient)
        cancels = at(identity(MULTIPLIED), a=self.first, b=self.f, h=step)
        adds = discharge(self.inside, detach(cancels, self.place[-1]))
        laws = (
            dominated(quotients, self.bound),
            scale_total(change, step, quotients),
            add_totals(self.total, first, change),
            generalise(self.t, adds),
        )
        ratio = at(identity(_DIVIDED), a=first, b=self.total, h=step, s=quotients)
        goal = eq((self.total - first) / step, quotients)
        return follows(goal, *laws, ratio, held, self.premises, self.place[-1])
