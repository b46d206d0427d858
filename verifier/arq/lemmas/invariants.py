"""Proves a fact about the states of one or two links by induction on M, and cites it."""

from collections.abc import Iterator, Sequence
from functools import cache

from verifier.arq.lemmas.setting import b
from verifier.arq.lemmas.state import FIRST, State, each_count, most, start, step
from verifier.arq.model import M, m
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, TRUE, Operand, Term
from verifier.language import And, Eq, Implies, reals, sequences
from verifier.proof import Lemma, Proof, Theorem, at, builtin
from verifier.proof.instances import atoms
from verifier.proof.unsat_cores import by_linear
from verifier.tactics import steps

# The second link of a comparison. A lemma shares with `FIRST` whatever must be the same in both.
SECOND = State(b, "b", *sequences("other_powers"), *reals("other_rate other_p_ack other_p_nack"))


def values_for(link: State, other: State | None = None) -> dict[str, Operand]:
    """The names to set in a lemma on `FIRST` and `SECOND`."""
    pairs = zip(SECOND.values.values(), other.values.values(), strict=True) if other else ()
    return {**link.values, **{variable.name: value for variable, value in pairs}}


def cite(p: Proof, source: Lemma, link: State, other: State | None = None, **more: Term) -> Theorem:
    """What an invariant says of one link, or of two, at their M."""
    instance = steps.at(source.theorem, **values_for(link, other), **more, most=link.count)
    theorem = at(p.use(instance), link.count)
    return p.follows(theorem.conclusion.args[1], theorem, p.have(link.count >= 0))


def stepping(term: Term) -> list[Theorem]:
    """What relates each power and sum in `term` at M to the same at M - 1."""
    growing = [
        t for t in steps.open_subterms(normal(term)) if t.op in ("pow", "sum") and M in t.args[-1].free
    ]
    pairs = [(now, normal(before(now))) for now in growing]
    alone = [fact for pair in pairs for atom in pair for fact in builtin.about(atom)]
    return [*alone, *(fact for pair in pairs for fact in builtin.about_pair(*pair))]


def before(term: Term) -> Term:
    return substitute(term, {M: M - 1})


def invariant(
    title: str,
    show: Term,
    *uses: Lemma,
    because: Sequence[Term] = (),
    so: Term = TRUE,
    given: Sequence[Term] = (),
    other: State | None = None,
) -> Lemma:
    """`show` holds at each M, and then `so` does. Each part may use the earlier ones.

    Where Z3 would be slow, `because` lists all that the step needs for the last part of `show`.
    """
    links = [FIRST, other] if other else [FIRST]
    hypotheses = list(dict.fromkeys([*(part for link in links for part in link.sound), *given]))

    def script(p: Proof) -> None:
        known = [*steps.parts_of(assume(And(*hypotheses))), *_used(p, uses, links)]
        with p.induction(each_count(show)) as s:
            facts = [*(fact for universal in known for fact in _nearby(universal)), *stepping(show)]
            facts.append(assume(s.context.assumed[1]))
            if show.op == "implies":  # it starts at M = 1
                facts += [steps.at(start.theorem, **link.values, M=M - 1) for link in links]
            with s.step(Implies(Eq(M, 0), show), "With no retransmission") as t:
                _in_turn(t, [*(steps.at(start.theorem, **link.values) for link in links), *facts])
            with s.step(Implies(M >= 1, show), "With one retransmission more") as t:
                _in_turn(t, [*(steps.at(step.theorem, **link.values) for link in links), *facts], because)
        with p.step(p.goal) as t:
            _in_turn(
                t, [at(s.theorem, M), *(fact for universal in known for fact in _nearby(universal)[-1:])]
            )

    return Lemma(title, hypotheses, each_count(show & so), script)


def consequence(title: str, given: Sequence[Term], show: Term, uses: Sequence[Lemma], other: State) -> Lemma:
    """`show` holds at each M, by arithmetic from what the invariants say of the same quantities."""

    def script(p: Proof) -> None:
        known = list(_used(p, uses, [FIRST, other]))
        with p.step(p.goal) as s:
            facts = [part for fact in known for part in detached(at(fact, M), s.context.cited)]
            of_metrics = [
                f for f in facts if all(atom.op != "call" for atom, _ in atoms(normal(f.conclusion)))
            ]
            _in_turn(s, [*of_metrics, *(p.have(part) for part in given if part.op == "gt")])

    return Lemma(title, given, each_count(show), script)


def _used(p: Proof, sources: Sequence[Lemma], links: Sequence[State]) -> Iterator[Theorem]:
    """Each lemma on the pair, or on each link."""
    for source in sources:
        paired = any(value in source.show.free for value in SECOND.values.values())
        for values in [values_for(*links)] if paired else [link.values for link in links]:
            yield p.use(steps.at(source.theorem, **values))


def _in_turn(p: Proof, facts: Sequence[Theorem], because: Sequence[Term] = ()) -> None:
    ranges = [assume(formula) for formula in p.context.assumed[1:]]
    usable = [part for fact in (*facts, ranges[-1]) for part in detached(fact, ranges)]

    def proved(goal: Term) -> Theorem:
        stated = next((fact for fact in usable if fact.conclusion is goal), None)
        usable.append(stated or by_linear(goal, usable) or arithmetic(goal, tuple(usable), "real"))
        return usable[-1]

    *earlier, last = steps.conjuncts(p.goal)
    p.know(*map(proved, earlier))
    p.know(arithmetic(last, tuple(map(proved, because)), "real") if because else proved(last))


def _nearby(fact: Theorem) -> list[Theorem]:
    if fact.conclusion.op != "forall":
        return [fact]
    return [at(fact, index) for index in ((ONE, M, M + 1) if fact.conclusion.args[0] is m else (M - 1, M))]


def detached(fact: Theorem, known: Sequence[Theorem]) -> Iterator[Theorem]:
    """The parts of a fact, without the conditions on M that `known` settles, which would slow Z3."""
    stated = (part for whole in known for part in steps.parts_of(whole))
    counts = [part for part in stated if all(x.integer for x in part.conclusion.free)]
    ranges = And(*(part.conclusion for part in counts))
    for part in steps.parts_of(fact):
        condition = part.conclusion.args[0] if part.conclusion.op == "implies" else None
        if condition is None or not condition.free <= {M, most}:
            yield part
        elif met := _implied(ranges, condition):
            yield from detached(modus_ponens(part, steps.detach(met, *counts)), known)
        elif not _implied(ranges, ~condition):
            yield part


@cache  # every invariant meets the same few
def _implied(ranges: Term, condition: Term) -> Theorem | None:
    return steps.deduced(Implies(ranges, condition), (), "linear", 5)
