import pytest

from verifier import Claim, check
from verifier.evidence.coverage import RESTRICTED, scope_of
from verifier.language import Eq, ForAll, Law, Named, Pr, integers, laws, reals

(M,), (g, x), (fading,) = integers("M"), reals("g x"), laws("fading")


@pytest.mark.parametrize(
    ("given", "covered"),
    [
        ("M >= 0", "all"),
        ("M >= 1, 1 <= n <= M + 1, x < 1/M", "all"),
        ("M == 1", [1]),
        ("2*M == 4", [2]),
        ("1 <= M <= 3", [1, 2, 3]),
        ("M <= n, n < 3", [1, 2]),
        ("M == 1 or M == 5", [1, 5]),
        ("not (M > 0)", [0]),
        ("M >= 2", RESTRICTED),
        ("3*M != 3000", RESTRICTED),
        ("M == 2*n", RESTRICTED),
        ("M <= 10**40", RESTRICTED),
        ("exp(M) < 10", RESTRICTED),
        ("ForAll((k: integer, 1, M), k*x <= 20), x == 1", RESTRICTED),
        (Named("small", M <= 2), [1, 2]),
    ],
)
def test_the_hypotheses_decide_which_m_is_covered(given, covered):
    statement = Claim("c", "M + 1 > M", given, integers=["M", "n"]).statement
    assert scope_of(statement, {"retransmissions": "all", "by": "me"}) == {
        "retransmissions": covered,
        "by": "me",
    }


@pytest.mark.parametrize(
    ("show", "declared", "scope"),
    [
        ("Implies(M == 1, M < 2)", "all", {"retransmissions": [1]}),
        ("Implies(M == 1, M < 2)", [1, 2], {"retransmissions": [1]}),
        ("Implies(M <= 2, M < 3)", "1..3", {"retransmissions": [1, 2]}),
        ("Implies(M == 1, M < 2)", ["all"], {"retransmissions": [1]}),
        ("Implies(M == 1, M < 2)", "M >= 1", {"retransmissions": [1]}),
        ("Implies(M == 1, M < 2)", "1..oo", {"retransmissions": [1]}),
        ("Implies(M <= 2, M < 3)", "1..5000", {"retransmissions": [1, 2]}),
        ("Implies(M >= 2, M > 1)", "all M >= 2", {"retransmissions": "all M >= 2"}),
        ("Implies(M >= 3, M > 1)", "all M >= 2", {"retransmissions": RESTRICTED}),
        ("M + 1 > M", None, {"retransmissions": None}),
        ("M + 1 > M", [1], {"retransmissions": [1]}),
        ("1 < 2", "all", {}),
    ],
)
def test_a_scope_is_narrowed_and_never_widened(show, declared, scope):
    assert scope_of(Claim("c", show, integers="M").statement, {"retransmissions": declared}) == scope


def below(limit, law):
    return Pr(g < limit, g, law)


@pytest.mark.parametrize(
    ("show", "given", "declared", "covered"),
    [
        (below(1, fading) <= 1, [], "any", "any"),
        (below(1, fading) <= 1, [below(x, fading) < 1], "any", "any"),
        (below(1, Law("uniform")) <= 1, [], "any", "uniform"),
        (below(1, Law("uniform")) <= 1, [], "rayleigh", "uniform"),
        (below(1, Law("gamma", 1)) <= 1, [], "nakagami:1", "nakagami:1"),
        (below(1, Law("uniform")) <= 1, [below(x, fading) >= 0], "any", "uniform"),
        (
            below(1, fading) <= 1,
            [ForAll(x, Eq(below(x, fading), below(x, Law("uniform"))))],
            "any",
            RESTRICTED,
        ),
    ],
)
def test_the_statement_decides_which_law_is_covered(show, given, declared, covered):
    assert scope_of(Claim("c", show, given).statement, {"fading": declared}) == {"fading": covered}


def test_check_reports_the_scope_of_the_theorem():
    result = check(Claim("c", M < 2, [Eq(M, 1)], scope={"retransmissions": "all"}))
    assert (result.verdict, result.scope) == ("proved", {"retransmissions": [1]})
