from fractions import Fraction
from types import SimpleNamespace

import pytest

from verifier.claim import Claim
from verifier.errors import ProofError
from verifier.evidence.replay import dump, load, steps_of
from verifier.language import (
    Between,
    Discrete,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Lambda,
    Pr,
    Recursion,
    Sum,
    exp,
    integers,
    laws,
    log,
    reals,
    sequences,
    sin,
    substitute,
)
from verifier.library import chances, limits, logs, sums
from verifier.limits.budget import Budget
from verifier.proof import Lemma, at, enclosed, exact_value, routine, run_script

x, y, g = reals("x y g")
j, k, n = integers("j k n")
(f,) = sequences("f")
(law,) = laws("law")


def proved(show, given, script):
    certificate = run_script(Claim("example", show, given, proof=script))
    assert load(dump(certificate)).verdict == "proved"
    return certificate


def odd_numbers(square):
    return lambda p: p.qed(at(p.induction(ForAll((j, 0, n), Eq(Sum(2 * k - 1, (k, 1, j)), square))).qed(), n))


def test_equal_factors_give_equal_products_without_a_nonlinear_step():
    given = [Eq(f(j), f(k)), Eq(f(n), 2)]
    certificate = proved(Eq(x * f(j) + y * f(n), x * f(k) + 2 * y), given, lambda p: p.qed())
    assert {step.args[2] for step in steps_of(certificate.theorem) if step.rule == "arithmetic"} == {"linear"}


def test_induction():
    proved(Eq(Sum(2 * k - 1, (k, 1, n)), n**2), [n >= 0], odd_numbers(j**2))


def test_induction_needs_its_base_case():
    with pytest.raises(ProofError):
        proved(Eq(Sum(2 * k - 1, (k, 1, n)), n**2 + 1), [n >= 0], odd_numbers(j**2 + 1))


def test_a_recursion_is_opened_one_step():
    doubling = Recursion("w", k, 0, lambda w: If(k <= 0, 1, 2 * w(k - 1)))
    goal = ForAll((j, 0, n), Eq(doubling(j), 2**j))
    proved(goal, [], lambda p: p.induction(goal, unfold=[doubling(j)]).qed())


def test_a_chain_is_strict_if_one_link_is():
    certificate = proved(
        x < exp(y), [x <= y], lambda p: p.chain(x, ("<=", y), ("<", 1 + y), ("<=", exp(y)), name="up")
    )
    assert [step.args[2] for step in steps_of(certificate.theorem) if step.rule == "label"][-1] == "up"


def test_a_chain_may_not_turn():
    with pytest.raises(ProofError, match="chain"):
        proved(x <= y, [], lambda p: p.chain(x, ("<=", x + 1), (">=", y)))


def test_there_is_by_witness():
    proved(Exists(y, Eq(exp(y), x)), [x > 0], lambda p: p.witness(y, log(x)))
    with pytest.raises(ProofError):
        proved(Exists(y, Eq(exp(y), x)), [x >= 0], lambda p: p.witness(y, log(x)))


def test_an_obtained_value_must_be_new():
    some = Exists(y, y > x)
    with pytest.raises(ProofError, match="not in use"):
        proved(x > x, [some], lambda p: p.obtain(x, p.have(some)))


def test_termwise_and_outcomes():
    squares = Sum(f(k) ** 2, (k, 1, n)) >= 2 * x * Sum(f(k), (k, 1, n)) - Sum(x**2, (k, 1, n))
    proved(squares, [], lambda p: p.termwise(squares, j).qed())
    union = Pr((g < x) | (g > y), g, law) <= Pr(g < x, g, law) + Pr(g > y, g, law)
    proved(union, [], lambda p: p.outcomes(union).qed())


def test_atoms_are_not_forgotten():
    goal = Eq(Pr(g < x, g, law), Pr(g <= x, g, law))
    with pytest.raises(ProofError):
        proved(goal, [], lambda p: p.outcomes(goal).qed())


def test_a_step_that_is_not_routine_goes_to_the_automatic_prover():
    proved(sin(x) <= x + y**2, [x >= 0], lambda p: p.have(sin(x) <= x))


def test_the_automatic_prover_gets_the_hypotheses_on_every_term():
    falling = ForAll((k, 1, n), f(k) <= f(k - 1))
    proved(f(n) <= f(0), [n >= 0, falling], lambda p: None)


def test_a_hypothesis_on_every_term_does_not_distract_from_a_goal_without_them():
    given = [n >= 1, x > 0, x < 1, ForAll((k, 1, n), Between(0, f(k), x * f(k - 1)))]
    proved(Sum(x**k, (k, 0, n)) <= 1 / (1 - x), given, lambda p: None)


@pytest.mark.parametrize(("worked", "tries"), [(0, 2), (3, 1)])
def test_a_search_is_repeated_only_if_the_machine_was_busy(worked, tries, monkeypatch):
    allowed, clock = [], iter([(0,), (worked,)])
    monkeypatch.setattr(routine, "os", SimpleNamespace(times=lambda: next(clock)))
    monkeypatch.setattr(routine, "Budget", SimpleNamespace(of=lambda s: allowed.append(s) or Budget(0)))
    with pytest.raises(routine.Stuck):
        routine.routine(sin(x) >= x, routine.Context())
    assert allowed == [3, 12][:tries]


def test_a_lemma_with_no_script_is_still_checked():
    with pytest.raises(ProofError, match="in the lemma 'hasty'"):
        _ = Lemma("hasty", [x >= 0], x**2 >= x).theorem


@pytest.mark.parametrize("relation", [Eq, lambda a, b: a >= b])
def test_termwise_needs_no_term_in_the_range(relation):
    goal = relation(Sum(x * f(k), (k, j, n)), x * Sum(f(k), (k, j, n)))
    proved(goal, [], lambda p: p.termwise(goal, k).qed())


def test_a_proof_must_show_definedness_too():
    with pytest.raises(ProofError):
        proved(Eq(0 * (1 / x), 0), [], lambda p: None)


def test_a_failed_step_shows_its_goal_and_a_counterexample():
    with pytest.raises(ProofError) as failure:
        proved(x + 1 > 0, [x >= 0], lambda p: p.have(x**2 >= x, name="squares grow"))
    message = str(failure.value)
    assert "'squares grow'" in message and "goal: x**2 >= x" in message and "false at x = " in message


def test_a_misnamed_variable_is_reported():
    with pytest.raises(ProofError, match="no variable q"):
        proved(x <= x, [], lambda p: p.use(sums.telescoping, q=1))


LIBRARY = {
    name: v
    for module in (sums, logs, limits, chances)
    for name, v in vars(module).items()
    if isinstance(v, Lemma)
}
LIBRARY["exchange_of_sums"] = sums.exchange_of_sums(lambda row, column: f(row) * f(row - column) * column)


@pytest.mark.parametrize("name", LIBRARY)
def test_the_library_is_proved(name):
    theorem = LIBRARY[name].theorem
    assert not theorem.hypotheses
    assert theorem.conclusion.args[1] is LIBRARY[name].show


def test_the_usual_cauchy_schwarz_follows_from_the_library():
    (h,) = sequences("h")
    terms = {"w": f(k) * h(k), "x": f(k) ** 2, "y": h(k) ** 2}
    totals = {name: Sum(term, (k, 1, n)) for name, term in terms.items()}
    proved(
        Implies(n >= 0, totals["w"] ** 2 <= totals["x"] * totals["y"]),
        [n >= 0],
        lambda p: p.use(sums.cauchy_schwarz, N=n, **{name: Lambda(k, term) for name, term in terms.items()}),
    )


def test_follows_uses_the_cited_facts_and_no_others():
    proved(x > 0, [x > 1], lambda p: p.follows(x > 0, p.have(x > 1)))
    with pytest.raises(ProofError, match="goal: x > 0"):
        proved(x > 0, [x > 1], lambda p: p.follows(x > 0))


def test_there_is_no_is_taken_at_a_value():
    none = ~Exists(k, f(k) < 0)
    proved(f(n) >= 0, [none], lambda p: p.follows(p.goal, at(p.have(none), n)))


def test_by_coefficients_writes_out_the_hypotheses():
    chances = [ForAll((k, 1, 2), Between(0, f(k), 1)), Implies(x > 0, y > 0)]
    total = Sum(f(k), (k, 1, 2))
    proved(total <= 1 + f(1) * f(2), chances, lambda p: p.by_coefficients())
    with pytest.raises(ProofError, match="stayed negative"):
        proved(total <= 1, chances, lambda p: p.by_coefficients())


def test_computed_facts():
    coin = Pr(g < x, g, Discrete((0, Fraction(1, 3)), (2, Fraction(2, 3))))
    chance = substitute(coin, {x: 1})
    assert exact_value(chance).conclusion is Eq(chance, Fraction(1, 3))
    assert enclosed(log(2) < 1).conclusion is (log(2) < 1)
    with pytest.raises(ProofError, match="no exact value of log"):
        exact_value(log(2))
    with pytest.raises(ProofError, match="does not show log"):
        enclosed(log(3) < 1)


def test_an_enclosure_holds_within_the_bounds_that_are_cited():
    def within(top):
        def script(p):
            p.qed(enclosed(x * exp(x) < 3, p.have(x >= 0), p.have(x <= top)))

        return Lemma("bounded", [Between(0, x, top)], x * exp(x) < 3, script).theorem

    assert within(1).conclusion is Implies(Between(0, x, 1), x * exp(x) < 3)
    with pytest.raises(ProofError, match="does not show x"):
        within(2)


def test_a_formula_cannot_be_cited():
    with pytest.raises(ProofError, match="only a lemma"):
        proved(x > 0, [], lambda p: p.use(x > 0))
