"""Witnesses: enough of them, no false alarms, and the same ones for the same seed."""

import subprocess
import sys

import pytest

from verifier.kernel.certificate import Statement
from verifier.language import Between, ForAll, Pr, Product, Sum, integers, laws, reals, sequences
from verifier.limits.budget import Budget
from verifier.numeric import precise
from verifier.numeric.witnesses import gather
from verifier.syntax import parse, parse_hypotheses


def statement(show, given=""):
    return Statement(tuple(parse_hypotheses(given, ["n"])) if given else (), parse(show, ["n"]))


def witnesses(show, given="", seed=0):
    return gather(statement(show, given), seed, Budget.of(60))


@pytest.mark.parametrize(
    ("show", "given"),
    [
        ("log(1 + x) <= x", "x > -1"),
        ("exp(x) > 1 + x + x**2/2", "x > 0"),
        ("sin(x)**2 + cos(x)**2 == 1", ""),
        ("abs(y) > x", "y**2 == 1 + x**2"),
        ("x*y*z <= 1/27", "x >= 0, y >= 0, z >= 0, x + y + z == 1"),
        ("y < 2", "0 < x < 1, y*exp(y) + y == x"),
        ("y < z", "1000 < x < 1000.001, x < y < x + 1e-6, z > y**2"),
        ("tan(x) > x", "0 < x < pi/2"),
        ("cos(x) >= 0", "0 <= x <= pi/2"),
        ("(1/3)**x > 0", "900 <= x <= 1000"),
        ("tanh(x) < 1", ""),
        ("x == 0 or 1/x != 0", ""),
        ("x < 30", "tanh(x) != 1, x < 20"),
        ("Sum(x**k, (k, 0, n)) < 1/(1 - x)", "n >= 0, 0 < x < 1"),
        ("x*y > 0", "x/y + y/x == 3"),
        ("x < 2", "x**3 - 3*x + 1 == 0, y > x"),
        ("x + y > 5", "(x - 3)**2 + (y - 3)**2 < 1/100"),
    ],
)
def test_true_statements_get_their_witnesses_and_no_alarm(show, given):
    found = witnesses(show, given)
    assert found.count >= 200 and found.rechecked >= 4 and min(found.margins) >= 0
    assert not found.suspects and not found.doubtful


@pytest.mark.parametrize(
    ("show", "given", "truth"),
    [
        ("log(x) < x - 1", "x > 0", "false"),
        ("x**2 + y**2 > 2*x*y", "x > 5, y > 5", "false"),
        ("y > 0", "y**2 == 1 + x**2", "false"),
        ("x < 7/3", "1 <= x <= 7/3", "false"),
        ("2**n > n**2", "n >= 1", "false"),
        ("sqrt(x - 1) >= 0", "x > 0", "undefined"),
    ],
)
def test_suspects_really_fail(show, given, truth):
    suspects = witnesses(show, given).suspects
    assert suspects and {precise.judge(statement(show).show, point).truth for point in suspects} == {truth}


@pytest.mark.parametrize("given", ["1 - tanh(x) <= 0", "tanh(x) == 1"])
def test_a_hypothesis_that_only_seems_to_hold_raises_no_alarm(given):
    found = witnesses("x < 0", given)
    assert not found.suspects and found.certain is None


def test_quadrature_gives_a_doubt_and_not_an_alarm():
    found = witnesses("Integral(t, (t, 0, 1)) > 1")
    assert found.doubtful == [{}] and not found.suspects and not found.count


def test_contradictory_hypotheses_have_no_witness():
    assert witnesses("x > 0", "x > 1, x**2 < 1").count == 0
    assert witnesses("x > 0", "x > 1").certain is not None


def test_an_integer_equation_with_no_closed_form():
    assert witnesses("n <= 1", "Sum(k**3, (k, 1, n)) == n**4").count == 2


def test_free_sequences_and_laws():
    (a,), (k, n), (x, y, g), (law,) = sequences("a"), integers("k n"), reals("x y g"), laws("law")
    bound = Product(1 - a(k), (k, 1, n)) >= 1 - Sum(a(k), (k, 1, n))
    chances = ForAll((k, 1, n), Between(0, a(k), 1))
    rises = Pr(g < x, g, law) <= Pr(g < y, g, law)
    for given, show in [(chances, bound), (x <= y, rises)]:
        found = gather(Statement((given,), show), 0, Budget.of(60))
        assert found.count >= 200 and not found.suspects
        assert gather(Statement((), show), 0, Budget.of(60)).suspects


def test_the_seed_decides_the_points():
    first, again, other = (witnesses("x + 1/x >= 2", "x > 0", seed).margins for seed in (1, 1, 2))
    assert first == again != other


def test_drawing_writes_no_file_and_repeats_in_another_process(tmp_path):
    script = (
        "from verifier.arq import model, scenarios; from verifier.numeric.drawing import draw;"
        "print(draw(scenarios.designs([model.M, model.P, model.R]), 3, 100))"
    )
    runs = [
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True).stdout
        for code in (script, f"import verifier.syntax; {script}")
    ]
    assert runs[0] == runs[1] and len(runs[0]) > 1000
    assert not list(tmp_path.iterdir())
