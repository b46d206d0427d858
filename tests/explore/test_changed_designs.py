import re

import numpy as np
import pytest

from verifier.arq import fast
from verifier.arq.explore import Conjecture
from verifier.arq.explore.cases import Case
from verifier.arq.explore.design_space import Space
from verifier.arq.explore.expanding import claim_of
from verifier.arq.explore.in_floats import metrics_at
from verifier.arq.explore.simulated_verdicts import estimates
from verifier.errors import InputError
from verifier.evidence.reading import read
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.numeric import precise
from verifier.recheck.texts import require_statement
from verifier.syntax import parse, parse_law, to_latex, to_text


def one(show, given=(), **options):
    return Conjecture("c", show, given, **{"retransmissions": 1, **options})


def test_a_change_prints_and_reads_back():
    term = parse("long.rtd.outage(pb=q + 1, R=2*R + P1)", dotted=True)
    assert to_text(term) == "long.rtd.outage(pb=q + 1, R=2*R + P1)"
    assert to_latex(term) == r"\mathsf{long.rtd.outage}(\mathrm{pb} = q + 1, R = 2 R + P_{1})"
    conjecture = one("rtd.outage(pb=q) <= rtd.outage")
    typed = conjecture.typed
    assert not conjecture.cautions
    reading = read(typed)
    assert [given.text for given in reading.given] == ["0 <= q <= 1"]
    require_statement(
        {"show": reading.show.text, "given": ["0 <= q <= 1"], "integers": [], "where": []}, typed
    )


def test_changes_are_simultaneous_in_the_statement_and_in_floats():
    case = Case(one("inr.average_power(P1=P2, P2=P1, R=P1, M=M + 1, pb=1 - pb) > 0", "P2 > 0"), 1)
    space, law = Space(case, 0), parse_law("discrete:0.3,1.1,7")
    designs = space.draw(4)
    ((metric, found),) = metrics_at(case, fast.fading_of(law), designs.columns).items()
    at = {x.name: column for x, column in designs.columns.items()}
    powers = np.column_stack([at["P2"], at["P1"], at["P3"]])
    wanted = fast.evaluate("inr", "long", law, powers, rate=at["P1"], pb=1 - at["pb"]).average_power
    points = [case.point(law, space.exact(designs, row)) for row in range(len(designs))]
    assert np.allclose([float(precise.value(case.metrics[metric], point, 15)) for point in points], wanted)
    assert np.allclose(found.value[~found.unknown], wanted[~found.unknown]) and not found.unknown.all()


@pytest.mark.parametrize(
    ("show", "given", "options", "verdict"),
    [
        ("inr.outage(R=R/2, P2=P2 + 1) <= inr.outage", (), {}, "proved"),
        ("Derivative(rtd.outage, pb) == rtd.outage(pb=1) - rtd.outage(pb=0)", (), {}, "proved"),
        ("Decreasing(rtd.outage, (P2, 0, oo))", (), {}, "proved"),
        ("If(pb <= 1/2, rtd.outage(pb=2*pb), 2) <= 1", (), {}, "refuted"),
        ("Sum(rtd.outage, (M, 1, 2)) == 2*rtd.outage", (), {}, "refuted"),
        ("ForAll((pb, 0, 1), rtd.outage <= rtd.outage(pb=0))", "pb == 0", {}, "refuted"),
        (
            "rtd.outage(pb=0, R=log(2)) == 1 - (1 + 1/P1)*exp(-1/P1)",
            (),
            {"fading": "rayleigh", "channel": "short", "powers": "uniform"},
            "proved",
        ),
    ],
)
def test_a_changed_design_gets_its_verdict(show, given, options, verdict):
    assert one(show, given, **options).decide(Settings()).verdict == verdict


@pytest.mark.parametrize("show", ["rtd.outage(R=2*R) <= rtd.outage", "Derivative(rtd.outage, P1) == 0"])
def test_the_prover_alone_takes_no_two_designs_for_one(show):
    case = Case(one(show), 1)
    prover = claim_of(case, 0).prover(case.statement)
    assert prover.proved(Budget.of(1.5), thorough=False) is None


@pytest.mark.parametrize(
    ("show", "added"),
    [
        ("rtd.outage(pb=2*pb) <= 1", ["0 <= 2*pb <= 1"]),
        ("If(pb <= 1/2, rtd.outage(pb=2*pb), 2) <= 1", []),
        ("If(pb <= 1/2, 2, rtd.outage(pb=2*pb - 1)) <= 1", []),
        ("pb > 1/2 or rtd.outage(pb=2*pb) <= 1", []),
        ("pb <= 1/2 and rtd.outage(pb=2*pb) <= 1", []),
        ("Implies(R <= 1, rtd.outage(pb=2*pb) <= 1)", ["Implies(R <= 1, 0 <= 2*pb <= 1)"]),
    ],
)
def test_a_range_is_assumed_only_of_the_branch_that_needs_it(show, added):
    conjecture = one(show)
    assert [to_text(given) for given in conjecture.typed.given] == added
    assert [caution.split("`")[1] for caution in conjecture.cautions] == added


@pytest.mark.parametrize(
    ("show", "given", "caution"),
    [
        ("Derivative(rtd.outage(P2=q), P1) <= 0", "q == 2*P1", "`q` stays fixed while `P1` varies"),
        ("Decreasing(rtd.outage, (P1, 0, oo))", "P1 >= P2", "does not reach the conclusion's `P1`"),
        ("Maximum(rtd.outage, (pb, 0, 1)) >= rtd.outage", "pb <= 1/2", ""),
        ("Derivative(rtd.outage, pb) >= 0", ["pb <= a", "a <= b", "b <= 1/2"], ""),
        ("inr.outage <= 1/9", "rtd.outage <= 1/9", ""),
    ],
)
def test_a_hypothesis_that_a_metric_escapes_gets_a_caution(show, given, caution):
    cautions = " ".join(one(show, given).cautions)
    assert caution in cautions and bool(caution) == bool(cautions)


@pytest.mark.parametrize(("limit", "side"), [("pb, 0", "+"), ("pb, 1", "-"), ("R, 0", "+"), ("R, 1", "")])
def test_a_limit_at_an_end_of_a_range_is_from_inside(limit, side):
    assert one(f"Limit(rtd.outage, {limit}) <= 1").explicit.show.args[0].data == side


def test_a_branch_that_is_not_taken_is_not_simulated():
    case = Case(one("If(pb <= 1/2, rtd.outage(pb=2*pb), 1) >= 0", correlation="gauss-markov:0.5"), 1)
    design = {x: np.array([0.75]) for x in case.variables}
    (found,) = estimates(case, fast.fading_of(parse_law("rayleigh")), design, 0, 1000).values()
    assert (found.low, found.high) == (-np.inf, np.inf)


def test_a_counterexample_gives_a_side_that_is_hard_to_enclose():
    hint = {"M": 1, "R": "3/5", "pb": 0, "P1": "1/5", "P2": "1/5"}
    result = one("short.rtd.outage <= long.rtd.outage", fading="rayleigh", hint=hint).decide(Settings())
    short, long = (side.value for side in result.evidence[0].sides)
    assert short.startswith("[0.91") and long == "0.87194520"


@pytest.mark.parametrize(
    ("show", "given", "options", "message"),
    [
        ("rtd.outage(pb=2) <= 1", (), {}, "a metric needs 0 <= pb <= 1"),
        ("Increasing(rtd.outage, (pb, 0, 2))", "pb <= 1", {}, "Narrow its range"),
        ("ForAll(q, rtd.outage(pb=q) <= 1)", "0 <= q <= 1", {}, "Narrow its range"),
        ("Limit(rtd.outage(R=r), r, 0) == 0", (), {}, "give the side of its limit"),
        ("Limit(rtd.outage, pb, 0, '-') == 0", (), {}, "give the side of its limit"),
        ("rtd.outage <= 1/2", "snr >= 100 and pb <= 1/2", {}, "the model has no `snr`, and nothing ties"),
        ("rtd.outage <= 1/2", ["a <= b", "b <= 1"], {}, "the model has no `a`, and nothing ties"),
        ("Increasing(rtd.expected_rounds, (pb, 0, 1))", "pb <= 1/2", {}, "does not reach the bound variable"),
        ("Maximum(rtd.outage, (P1, 0, oo)) <= 1/2", "P1 >= 9", {}, "does not reach the bound variable"),
        ("Convex(rtd.outage(pb=q), (q, 0, 1))", "q <= 1/2", {}, "does not reach the bound variable"),
        ("rtd.outage(M=2 - M) <= 1", (), {"retransmissions": "1..3"}, "when M = 3"),
        ("rtd.outage(M=4 - M) <= P4 + 1", (), {"retransmissions": "1..3"}, "there is no power `P4`"),
        ("Sum(rtd.outage(M=5 - k), (k, 1, M)) >= 0", (), {"retransmissions": "all"}, "not negative"),
        ("rtd.outage(P2=1) <= 1", (), {"powers": "uniform"}, "`P1` changes them all"),
        ("rtd.outage(P1=1, P_1=2) <= 1", (), {}, "each parameter may change once"),
        ("rtd.outage(P3=1) <= 1", (), {}, "there is no power `P3`"),
        ("rtd.outage(M=M/2) <= 1", (), {}, "must be an integer"),
        ("Limit(rtd.outage, M, oo) == 0", (), {}, "must be an integer"),
        ("Limit(rtd.outage(M=1, P1=M), M, oo) == 0", (), {}, "must be an integer"),
        ("rtd.delay < oo", (), {}, "there is no metric `delay`"),
        ("rtd.delay in Reals", (), {}, "there is no metric `delay`"),
        ("rtd.outage(snr=2) <= 1", (), {}, "the model has no `snr`"),
        ("rtd.outage(2) <= 1", (), {}, "this names no parameter"),
        ("rtd.outage(P1=2*p1) <= 1", (), {}, "Did you mean `P1`?"),
        ("rtd.outage <= 1", "Pb < 1", {}, "Did you mean `pb`?"),
        ("Derivative(rtd.outage, p) == 0", "p > 0", {}, "does not depend on `p`"),
        ("Derivative(rtd.outage, snr) == 0", "snr > 0", {}, "does not depend on `snr`"),
        ("Derivative(rtd.outage, pb) >= 0", (), {"correlation": "gauss-markov:0.5"}, "cannot vary"),
    ],
)
def test_a_change_without_a_meaning_is_refused(show, given, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        one(show, given, **options)
