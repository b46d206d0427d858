import itertools
import pickle
import time
from dataclasses import replace
from fractions import Fraction

import pytest

import verifier
from verifier import Claim, InputError, ProofError, Result, SoundnessAlarm, Verdict
from verifier.deciding.decide import decide
from verifier.deciding.runner import run, select
from verifier.evidence import describe
from verifier.kernel.certificate import Certificate
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import label
from verifier.kernel.terms import num
from verifier.language import Eq, ForAll, If, Implies, Lambda, integers, reals, sequences
from verifier.limits.settings import Settings
from verifier.numeric import witnesses
from verifier.tactics import refute, schedule

x, y = reals("x y")


def decided(*arguments, **options):
    return decide(Claim("c", *arguments, **options), Settings(timeout=30))


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(
        schedule,
        "settle",
        lambda s, *rest: rest[3]() or schedule.Open(("idling",), s.show, "It stayed open."),
    )
    monkeypatch.setattr(refute, "refute", lambda *_: None)


def altered_witnesses(monkeypatch, **changes):
    gather = witnesses.gather
    monkeypatch.setattr(witnesses, "gather", lambda *arguments: replace(gather(*arguments), **changes))


@pytest.mark.parametrize(
    ("show", "given", "verdict"),
    [
        ("log(1 + x) <= x", ["x > -1"], Verdict.PROVED),
        ("x**2 >= x", ["x > 0"], Verdict.REFUTED),
        ("log(x) <= x", [], Verdict.UNDEFINED),
        ("x > 5", ["x > 1", "x < 0"], Verdict.VACUOUS),
    ],
)
@pytest.mark.parametrize("expect", ["proved", "refuted"])
def test_the_verdict_does_not_depend_on_what_is_expected(show, given, verdict, expect):
    result = decided(show, given, expect=expect)
    assert result.verdict is verdict
    assert result.as_expected == (verdict == expect)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_proved_claim_gets_witnesses_too():
    result = decided("x**2 + y**2 >= 2*x*y")
    assert result.witnesses >= 200 and result.smallest_margin >= 0
    assert "counterexample" not in result.to_json()


def test_a_hint_is_checked_and_both_sides_are_given():
    result = decided(x**2 >= x, hint={x: num(Fraction(1, 3))}, finding="misprint", repair="Square it.")
    assert result.counterexample == {"x": "1/3"}
    assert result.to_json()["sides"] == [{"term": "x**2", "value": "1/9"}, {"term": "x", "value": "1/3"}]
    assert (result.finding, result.repair) == ("misprint", "Square it.")


def test_close_sides_get_enough_digits_to_differ():
    left, right = decided("exp(x) <= 1 + x", hint={x: num(Fraction(1, 10**6))}).against.sides
    assert left.value.startswith("1.0000010000005") and Fraction(right.value) == Fraction(1000001, 10**6)


def test_the_sides_are_those_of_the_part_that_fails():
    (k,) = integers("k")
    f = Lambda(k, k * x, "f")
    result = decided((x > 0) & ForAll((k, 1, 5), f(k) < 7), [x > 0], hint={x: num(2)})
    assert [(side.formula.text, side.value) for side in result.against.sides] == [("f(4)", "8"), ("7", "7")]


def test_the_undefined_term_is_named():
    result = decided("1 + sqrt(x**2)/(x - 2) != 1 + y", hint={x: num(2), y: num(0)})
    assert result.to_json()["undefined_term"] == "sqrt(x**2)/(x - 2)"


def test_a_wrong_hint_refutes_nothing_and_its_finding_is_dropped():
    result = decided(x**2 >= 0, hint={x: num(1)}, expect="refuted", finding="misprint", repair="None.")
    assert result.verdict is Verdict.PROVED and not result.finding and not result.repair
    assert "could not confirm the hint" in result.remarks[0]


def test_a_failed_written_proof_is_reported_and_the_search_goes_on():
    def proof(_):
        raise ProofError("step 2 does not follow")

    result = decided(x**2 >= 0, proof=proof)
    assert result.verdict is Verdict.PROVED
    assert "step 2 does not follow" in result.remarks[0]


def test_supported_needs_witnesses_that_all_passed(no_search):
    passed = decided(x**2 >= 0)
    assert passed.verdict is Verdict.SUPPORTED and passed.witnesses and not passed.trusts
    assert passed.remarks[:-1] == ("Tried: idling.", "It stayed open.")
    failed = decided(x**2 >= 1)
    assert failed.verdict is Verdict.UNKNOWN and "seems to fail at x = " in failed.remarks[-1]
    assert failed.counterexample is None
    assert decided(x > 0, [x**2 < 0]).verdict is Verdict.UNKNOWN


def test_a_proof_with_no_witness_says_so(monkeypatch):
    altered_witnesses(monkeypatch, margins=(), certain=None)
    assert "No point that meets the hypotheses" in decided(x**2 >= 0, [x > 1]).remarks[-1]


@pytest.mark.parametrize("given", [[], [x**2 < 0]])
def test_a_witness_against_a_theorem_stops_the_run(monkeypatch, given):
    altered_witnesses(monkeypatch, suspects=[{x: num(3)}])
    with pytest.raises(SoundnessAlarm, match="at x = 3"):
        run([Claim("c", x**2 >= 0, given)], Settings())


def test_a_certificate_of_another_statement_is_an_alarm(monkeypatch):
    settle, other = schedule.settle, Claim("other", y**2 >= 0).statement
    monkeypatch.setattr(schedule, "settle", lambda _, *rest: settle(other, *rest))
    with pytest.raises(SoundnessAlarm):
        decided(x**2 >= 0)


def test_a_certified_verdict_cannot_be_made_without_a_certificate():
    with pytest.raises(ValueError, match="needs a certificate"):
        Result("c", Verdict.PROVED, None)


def test_labels_give_the_steps_and_cited_proofs_stay_closed():
    statement = Claim("c", x + 2 > x).statement
    inner = label(arithmetic(y + 1 > y), "step", "inside the other claim")
    cited = label(arithmetic(x + 1 > x, (inner,)), "claim", "other")
    step = label(arithmetic(x + 2 > x + 1, (cited,)), "step", "Add one.")
    whole = label(arithmetic(statement.obligation("proved"), (step, cited)), "claim", "c")
    evidence = describe(Certificate(statement, "proved", whole, {}), "c", {}, keep=False)
    assert [(s.kind, s.text) for s in evidence.steps[:-1]] == [("claim", "other"), ("step", "Add one.")]
    assert evidence.steps[1].formula.text == "x + 2 > x + 1"
    assert evidence.uses == ("other",)


def test_a_lemma_is_outlined_apart_and_passes_on_the_claims_that_it_cites():
    statement = Claim("c", x + 2 > x).statement
    step = label(arithmetic(y + 1 > y, (label(arithmetic(y >= y), "claim", "other"),)), "step", "Add one.")
    lemma = label(arithmetic(Implies(y > 0, y + 1 > 0), (step,)), "lemma", "Still positive")
    whole = arithmetic(statement.obligation("proved"), (lemma,))
    evidence = describe(Certificate(statement, "proved", whole, {}), "c", {}, keep=False)
    assert [step.kind for step in evidence.steps] == ["lemma", "rules"] and evidence.uses == ("other",)
    (cited,) = evidence.lemmas
    assert (cited.statement.given[0].text, cited.statement.show.text) == ("y > 0", "y + 1 > 0")
    assert [step.text for step in cited.steps[:-1]] == ["other", "Add one."]


def test_a_search_that_hangs_leaves_what_the_witnesses_showed(monkeypatch):
    monkeypatch.setattr(schedule, "settle", lambda *_: time.sleep(600))
    result = verifier.prove("x**2 >= 0", timeout=3)
    assert result.verdict is Verdict.SUPPORTED and not result.crashed
    assert result.remarks == ("Stopped at the time limit of 3 s.",)


def test_witnesses_that_never_come_do_not_cost_the_proof(monkeypatch):
    monkeypatch.setattr("verifier.deciding.decide._WITNESS_SHARE", 1e-6)
    monkeypatch.setattr("verifier.limits.watchdog.GRACE", 0.1)
    monkeypatch.setattr(witnesses, "gather", lambda *_: [None for _ in itertools.count() if False])
    result = decided(x**2 >= 0)
    assert result.verdict is Verdict.PROVED and result.remarks == ("No witness could be evaluated in time.",)


def test_a_crash_is_never_as_expected_and_the_rest_still_run():
    claims = [Claim("bad", x**2 >= 0, proof=lambda _: 1 / 0, expect="unknown"), Claim("good", x**2 >= 0)]
    bad, good = run(claims, Settings(jobs=1))
    assert bad.crashed and not bad.as_expected and "ZeroDivisionError" in bad.remarks[-1]
    assert bad.statement.show.text == "x**2 >= 0"
    assert good.verdict is Verdict.PROVED


def test_bad_input_met_late_is_an_error_alone_and_a_crash_among_others():
    def scenarios():
        raise InputError("no such law")

    bad = Claim("bad", x**2 >= 0, scenarios=scenarios)
    with pytest.raises(InputError, match="claim `bad`: no such law"):
        verifier.check(bad)
    first, second = run([bad, Claim("good", x**2 >= 0)], Settings(jobs=1))
    assert first.crashed and "no such law" in first.remarks[-1] and second.as_expected


def test_one_seed_gives_the_same_results_and_proofs_at_any_number_of_jobs():
    shows = ["exp(x) >= 1 + x", "x*y <= 3*x + y", "x**2 + y**2 >= x*y", "sqrt(x) < x + 1", "x**3 + y != 2"]
    claims = [Claim(f"c{number}", show) for number, show in enumerate(shows)]
    one, three = (run(claims, Settings(seed=5, jobs=jobs, keep_proofs=True)) for jobs in (1, 3))
    assert one == three


def test_select_takes_patterns_and_literal_ids():
    claims = [Claim(name, x >= x) for name in ("eq-1", "eq-2", "a[1]", "a1")]
    assert [claim.id for claim in select(claims, ["a[1]", "eq-*"])] == ["eq-1", "eq-2", "a[1]"]
    with pytest.raises(InputError, match="did you mean 'eq-2'"):
        select(claims, ["eq2"])


def test_a_result_is_true_only_if_it_is_proved(no_search):
    assert not decided(x**2 >= 0)  # supported
    assert not decided(x > 1, hint={x: 0}, expect="refuted")
    assert decided(x**2 >= 0, proof=lambda p: None)


@pytest.mark.parametrize(
    ("show", "given"),
    [
        ("Integral(exp(-b*t), (t, 0, oo)) == 1/b", "b != 0"),
        ("Integral(exp((b - 1000)*t), (t, 0, oo)) > 0", "b > 0, b != 1000"),
        ("Sum(1/k**s, (k, 1, oo)) > 1", "s > 0"),
        ("Sum(1/(k*log(k)**s), (k, 2, oo)) > 0", "s >= 1"),  # doubles take it for convergent at s = 1
    ],
)
def test_divergence_at_some_parameter_is_undefined(no_search, show, given):
    result = decided(show, given)
    assert result.verdict is Verdict.UNDEFINED and result.counterexample


def test_points_that_could_not_be_evaluated_are_counted(no_search):
    result = decided("Sum(1/k**s, (k, 1, oo)) < s/(s - 1)", "s > 1")
    assert result.verdict is Verdict.SUPPORTED and result.to_json()["unevaluated"] == result.unevaluated > 0
    assert f"{result.unevaluated} points could not be evaluated" in str(result)


def test_witnesses_that_pass_over_ordinary_points_are_no_support(no_search):
    result = decided("x > 0 or Exists(y, exp(y) + y == x + 1/7)")
    assert result.verdict is Verdict.UNKNOWN and result.witnesses > 50
    assert "It could not be evaluated at x = " in result.remarks[-1]


def test_a_check_that_crashed_is_not_supported(monkeypatch):
    monkeypatch.setattr(schedule, "settle", lambda *_: 1 / 0)
    result = verifier.prove("x**2 >= 0")
    assert (result.verdict, result.crashed) == (Verdict.UNKNOWN, True) and result.witnesses


def test_a_condition_in_a_recurrence_does_not_crash_the_search():
    (a,), (t, n) = sequences("a"), integers("t n")
    recurrence = ForAll(t, Implies(t >= 1, Eq(a(t), If(a(t - 1) > 0, 1, 2))))
    assert decided(a(n) > 0, [n >= 1, recurrence]).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("name", "value", "noted"),
    [("n", "1/2", True), ("N_t", "1/2", True), ("n", "2", False), ("x", "1/2", False), ("N0", "1/2", False)],
)
def test_a_counterexample_at_a_fraction_says_how_to_declare_an_integer(name, value, noted):
    result = decided(f"{name} > 5", hint={name: value})
    for form in (str(result), result._repr_html_(), str(result.to_json())):
        assert (f"--integer {name}" in form) == noted
