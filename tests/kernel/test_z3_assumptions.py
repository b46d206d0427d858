"""What the kernel takes for granted about Z3."""

import os
import re
import subprocess
import sys

import pytest
import z3

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.smt import METHODS, Script
from verifier.kernel.terms import num
from verifier.language import Eq, Implies, Ne, Sum, cosh, floor, integers, log, reals, sqrt
from verifier.limits.budget import patience

x, y, z = reals("x y z")
k, n = integers("k n")


def answer(text):
    solver = z3.SimpleSolver()
    solver.from_string(text)
    return solver.check()


def test_numerals_are_exact():
    assert answer("(assert (distinct (+ (/ 7.0 10.0) (/ 1.0 10.0)) (/ 8.0 10.0)))") == z3.unsat
    assert answer(f"(assert (= {10**400 + 1}.0 {10**400}.0))") == z3.unsat


def test_a_script_that_does_not_parse_raises():
    with pytest.raises(z3.Z3Exception):
        answer("(assert false)(assert (> undeclared 0))")


def test_one_script_leaves_nothing_behind_for_the_next():
    assert answer("(declare-const v0 Int)(assert (= (* 2 v0) 1))") == z3.unsat
    assert answer("(declare-const v0 Real)(assert (= (* 2 v0) 1))") == z3.sat


@pytest.mark.parametrize("method", METHODS)
def test_only_polynomial_arithmetic_is_sent(method):
    """Z3's own division, powers and transcendental functions are total or unsound, so none may reach it."""
    formula = (x / y + x**z + x**-2 + (x + y) ** 900 + cosh(x) + log(y) + sqrt(z) + floor(x) + n / k) > Sum(
        k, (k, 1, n)
    )
    text = re.sub(r"\(/ \d+\.0 \d+\.0\)", "1.0", Script(formula, method).text)
    allowed = {
        "declare-const",
        "define-fun",
        "assert",
        "and",
        "or",
        "not",
        "=",
        "<",
        "<=",
        ">=",
        "+",
        "-",
        "*",
        "to_real",
    }
    assert set(re.findall(r"\(([^\s()]+)", text)) <= allowed


def test_a_variable_name_cannot_reach_the_script():
    (hostile,) = reals("x)(assert_false)(")
    assert "assert_false" not in Script(hostile > 0, "linear").text


@pytest.mark.parametrize("method", METHODS)
def test_integers_are_whole_but_their_quotients_are_not(method):
    assert arithmetic(Implies(n > 0, n >= 1), (), method).trusts == {"z3"}
    assert arithmetic(Eq(2 * (n / 2), n), (), method).trusts == {"z3"}
    with pytest.raises(RuleError):
        arithmetic(Implies(n / 2 > 0, n / 2 >= 1), (), method)


@pytest.mark.parametrize("method", ["real", "mixed"])
def test_an_irrational_model_counts(method):
    with pytest.raises(RuleError):
        arithmetic(Ne(x**3, 5), (), method)


def test_giving_up_is_no_proof():
    (m,) = integers("m")
    with patience(0.05), pytest.raises(RuleError, match="gave up"):
        arithmetic(Ne(k**3 + m**3 + n**3, num(33)), (), "mixed")


CUT_SHORT = """
from contextlib import suppress
from verifier.kernel.logical.arithmetic import RuleError, arithmetic
from verifier.limits.budget import patience
from verifier.syntax import parse

cube = "(atan(x - 1/3) + atan(1/(x - 1/3)) + 1000*If(x - 1/3 - pi/4 == 0, 1, 0))**3"
goal = parse(f"x <= 1/3 or {cube} == (pi/2)**3")
for work in range(1, 6000, 37):
    with patience(10, work), suppress(RuleError):
        arithmetic(goal, (), "real")
"""


def test_a_check_can_be_cut_short_at_any_point():
    """glibc is told to overwrite freed memory, so that a later use of it crashes."""
    environment = {**os.environ, "MALLOC_PERTURB_": "165"}
    assert subprocess.run([sys.executable, "-c", CUT_SHORT], env=environment).returncode == 0


def test_a_power_past_the_greatest_degree_is_not_cut_down_to_it():
    with patience(5), pytest.raises(RuleError):
        arithmetic(Eq(x**600 * x**600, x**500 * x**500), (), "real")
