"""Facts that come of adding up a relation between terms: linearity, telescoping and bounds on every term."""

from collections.abc import Iterator, Sequence
from functools import partial

from verifier.catalogue.arguments import indices_of
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import congruence, generalise
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import ONE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.concentration.plain import grouped, knowing
from verifier.tactics.inspection import is_finite_sum, is_finite_total
from verifier.tactics.rational import atoms_in, coefficients
from verifier.tactics.relations import gap_of
from verifier.tactics.sequences.facts import Facts, if_plain, in_range_of
from verifier.tactics.sequences.indices import (
    fixed_bounds,
    is_finite_extremum,
    members_in,
    neighbours,
    range_of,
    recursions,
    said_at,
    sequences_in,
    tidied,
)
from verifier.tactics.sequences.pieces import FEW, power_step, written_out
from verifier.tactics.sequences.wording import Wording
from verifier.tactics.steps import (
    at,
    conjuncts,
    deduced,
    detach,
    eq,
    follows,
    open_subterms,
    replace,
    rewritten_by,
    specialised,
    supposing,
    transitive,
)
from verifier.tactics.summation import closed_form
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between, combined, sequence, shifting, telescoping
from verifier.tactics.summation.members import last_term, ordered, terms_of, throughout
from verifier.tactics.symbolic.proof_state import Attempt, Scope

MAX_SUMS = 24


def add_algebra(facts: Facts) -> None:
    """All that is found here of the sums that are mentioned, and of the recursions that are assumed."""
    for universal in list(facts.universals) if facts.goal.op != "eq" or not _sums(facts) else ():
        for theorem in _summed_recursions(universal, facts):
            facts.add(theorem)
    add_linearity(facts)
    if facts.goal.op != "eq":
        _cut_at_members(facts)
        for total in _sums(facts):
            for theorem in _frozen(total, facts):
                facts.add(theorem)
    for total in _sums(facts):
        if not sequences_in(total):
            facts.add(closed_form(total, facts.scope))
    facts.grow()


def add_linearity(facts: Facts) -> None:
    for step in (_singled_out, _expanded, _shifted):
        for total in _sums(facts):
            facts.add(step(total, facts.scope))
    facts.grow()


def _sums(facts: Facts) -> list[Term]:
    return list(filter(is_finite_sum, facts.unknowns.values()))[:MAX_SUMS]


def _offset(term: Term, k: Term) -> int:
    """How far past k the earliest member is."""
    offsets = (difference(index, k) for member in members_in(term) for index in indices_of(member))
    return min((offset for offset in offsets if offset is not None), default=0)


def _decomposed(term: Term, k: Term) -> tuple[dict[Term, Term], Term]:
    """A term as multiples of products that vary with k, plus G(k + 1) - G(k): the weights, and G."""
    moving = neighbours(term, k)
    level, primitive = ZERO, ZERO
    for product, weight in grouped(term, lambda atom: k in atom.free).items():
        own = [member for member in members_in(product) if member.args[0] in moving]
        count = min((_offset(member, k) - _offset(moving[member.args[0]][0], k) for member in own), default=0)
        earlier = [weight * substitute(product, {k: k - i} if i else {}) for i in range(min(count, FEW) + 1)]
        level, primitive = level + earlier[-1], sum(earlier[1:], primitive)
    weights = grouped(level, lambda atom: k in atom.free)
    return weights, primitive + weights.pop(ONE, ZERO) * k


def added(left: Term, op: str, term: Term, k: Term, scope: Scope, prove: Attempt) -> Theorem | None:
    """A sum is "le", "ge" or "eq" to that of another term in k, which is taken apart."""
    (low, high), sign = left.args[2:], -1 if op == "ge" else 1
    if (forwards := ordered(high >= low - 1, scope)) is None:
        return None
    if (every := throughout(make(op, body_at(left, k), term), k, low, high, scope, prove)) is None:
        return None
    weights, primitive = _decomposed(term, k)
    sums = [make("sum", k, product, low, high) for product in weights]
    parts = [
        (sign * ONE, left),
        *((-sign * w, total) for w, total in zip(weights.values(), sums, strict=True)),
    ]
    parts = parts[left.args[1] is ZERO :]
    values = {f"c{i}": weight for i, (weight, _) in enumerate(parts)}
    values |= {f"u{i}": terms_of(total) for i, (_, total) in enumerate(parts)}
    rule = telescoping(len(parts), "eq" if op == "eq" else "le")
    theorem = detach(at(rule, **values, G=sequence(k, sign * primitive), a=low, b=high), every, forwards)
    change = substitute(primitive, {k: high + 1}) - substitute(primitive, {k: low})
    value = tidied(combined(list(weights.values()), sums) + change)
    return follows(make(op, ZERO if left.args[1] is ZERO else left, value), theorem)


def _expanded(total: Term, scope: Scope) -> Theorem | None:
    k = fresh(total.args[0], [total, *scope.formulas])
    term = body_at(total, k)
    if [*map(normal, _decomposed(term, k)[0])] == [normal(term)]:
        return None
    theorem = added(total, "eq", term, k, scope, lambda same, _: compute(same))
    return theorem and Wording.LINEAR.on(theorem, scope)


def _singled_out(total: Term, scope: Scope) -> Theorem | None:
    """A sum whose terms have another form at one index, as the interference from all users but one."""
    k, (low, high) = fresh(total.args[0], [total, *scope.formulas]), total.args[2:]
    term = body_at(total, k)
    for kink in (t for t in open_subterms(term) if t.op == "ite" and t.args[0].op in ("eq", "ne")):
        m = normal(kink.args[0].args[0] + kink.args[0].args[1] - k)
        if k in m.free or not m.integer or (inside := ordered((low <= m) & (m <= high), scope)) is None:
            continue
        own, usual = (
            replace(term, {kink: value}) for value in kink.args[1:][:: 1 if kink.args[0].op == "eq" else -1]
        )
        excess, others = substitute(own - usual, {k: m}), make("sum", k, usual, low, high)
        G = sequence(k, make("ite", k > m, excess, 0))
        rule = at(
            telescoping(2, "eq"), c0=1, c1=-1, u0=terms_of(total), u1=terms_of(others), G=G, a=low, b=high
        )
        step = body_at(conjuncts(rule.conclusion.args[0])[0], k).args[1]
        if each := deduced(step, [congruence(own - usual, k, k, m)], "real", 1):
            every = generalise(k, supposing((low <= k) & (k <= high), each))
            return follows(eq(total, tidied(others + excess)), rule, every, inside)
    return None


def _shifted(total: Term, scope: Scope) -> Theorem | None:
    k, term, low, high = total.args
    if not (by := _offset(term, k)) or (forwards := ordered(high >= low - 1, scope)) is None:
        return None
    moved = make("sum", k, tidied(substitute(term, {k: k - by})), normal(low + by), normal(high + by))
    return follows(eq(total, moved), at(shifting(), u=terms_of(total), a=low, b=high, m=-by), forwards)


def _summed_recursions(universal: Theorem, facts: Facts) -> Iterator[Theorem]:
    """A relation between neighbours, added over the range of a total of the goal, or up to its members."""
    formula, scope = universal.conclusion, facts.scope
    if not recursions(formula):
        return
    k, (low, high) = fresh(formula.args[0], [facts.goal, *scope.formulas]), range_of(formula)
    totals = [t for t in open_subterms(facts.goal) if is_finite_total(t) or is_finite_extremum(t)]
    for step in said_at(formula, k):
        if step.op not in ("le", "ge", "eq") or not (near := neighbours(step, k)):
            continue
        ends = [
            normal(member.args[1] - _offset(near[member.args[0]][-1], k))
            for member in members_in(facts.goal)
            if member.args[0] in near and member.args[1].free
        ]
        ranges = [
            *(total.args[2:] for total in totals),
            *((low, end) for end in (*ends, high) if low and end),
        ]
        op, gap = "eq" if step.op == "eq" else "le", gap_of(step)
        if not _telescopes(gap, k, wholly=not totals):
            continue
        prove = partial(in_range_of, specialised(universal, k))
        for first, last in ranges:
            if theorem := added(make("sum", k, ZERO, first, last), op, gap, k, scope, prove):
                yield Wording.SUMMED.on(theorem, scope, step=step, k=k, low=first, high=last)
                break


def _telescopes(gap: Term, k: Term, wholly: bool) -> bool:
    """Each sequence that has neighbours leaves at most a plain sum, and, if `wholly`, one leaves none."""
    moving = neighbours(gap, k).keys()
    left = [product for product in _decomposed(gap, k)[0] if moving & product.free]
    return all(len(atoms_in(p)) == 1 for p in left) and (not wholly or len(left) < len(moving))


def _cut_at_members(facts: Facts) -> None:
    """A sum of a monotone sequence is best bounded on each side of a member that the goal has."""
    moving = {x for universal in facts.universals for x in recursions(universal.conclusion)}
    for total in _sums(facts):
        for member in members_in(facts.goal):
            inside = member.args[0] in moving & total.free and member.args[1].free
            if inside and ordered(member.args[1] <= total.args[3], facts.scope):
                facts.meet(between(total, total.args[2], member.args[1]))
    facts.grow()


def _frozen(total: Term, facts: Facts) -> Iterator[Theorem]:
    """Bounds on a sum, with a part of its terms replaced by a bound that is the same for all of them."""
    scope = facts.scope
    k = fresh(total.args[0], [total, facts.goal, *scope.formulas])
    term, universals = body_at(total, k), [universal.conclusion for universal in facts.universals]
    bounds = [(part, bound) for part, bound in fixed_bounds(universals, term, k) if bound is not ZERO]
    moving = {x for universal in universals for x in recursions(universal)}
    for member in (member for member in members_in(term) if member.args[0] in moving and k in member.free):
        bounds += [(member, other) for other in _pivots(member.args[0], facts)]
    for part, bound in bounds:
        alike = [t for t in open_subterms(term) if normal(t) is normal(part)]
        frozen = [replace(term, dict.fromkeys(alike, bound))]
        if (cofactor := coefficients(term, normal(part))).keys() in ({1}, {2}):  # it may also be a weight
            rest = tidied(sum((c * part ** (power - 1) for power, c in cofactor.items()), ZERO), term)
            frozen += [part * other] if (other := replace(rest, {normal(part): bound})) is not rest else []
        for value, op in ((value, op) for value in frozen for op in ("le", "ge")):
            if theorem := added(total, op, value, k, scope, partial(_knowing, facts.universals)):
                step = make(op, term, value)
                yield Wording.SUMMED.on(theorem, scope, step=step, k=k, low=total.args[2], high=total.args[3])


def _pivots(x: Term, facts: Facts) -> list[Term]:
    """The members of a sequence that the goal has, or else the last terms of its sums."""
    last = [body_at(total, total.args[3]) for total in open_subterms(facts.goal) if is_finite_sum(total)]
    return [m for m in members_in(facts.goal, *last) if m.args[0] is x and m.args[1].free]


def _knowing(universals: Sequence[Theorem], goal: Term, scope: Scope) -> Theorem | None:
    return knowing(universals, scope, partial(if_plain, goal))


def stepped(total: Term, j: Term, scope: Scope) -> list[Theorem]:
    """A sum whose terms depend on j, in terms of what they are at j - 1."""
    facts = [last_term(total, scope)] if j in total.args[3].free else []
    if facts and facts[0]:
        total = facts[0].conclusion.args[1].args[0]
    k = fresh(total.args[0], [total, j, *scope.formulas])
    term, inside = body_at(total, k), scope.given((total.args[2] <= k) & (k <= total.args[3]))
    moving = [t for t in open_subterms(term) if t.args and j in t.args[-1].free]
    steps = [last_term(t, inside) for t in moving if is_finite_total(t)]
    steps += [power_step(t.args[0], t.args[1], inside) for t in moving if t.op == "pow" and t.args[1].integer]
    same = rewritten_by(term, filter(None, steps))
    while short := [
        s for t in open_subterms(right(same)) if is_finite_total(t) and (s := written_out(t, inside))
    ]:
        same = transitive(same, rewritten_by(right(same), short))
    if (earlier := right(same)) is not term:
        facts.append(added(total, "eq", earlier, k, scope, lambda *_: same))
    return list(filter(None, facts))
