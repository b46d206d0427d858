from fractions import Fraction

from verifier.arq.certified import Setting, attained, unbeaten
from verifier.arq.optimize import Problem
from verifier.limits.budget import Budget


def test_an_optimum_lies_between_a_design_and_a_bound():
    setting = Setting.of(Problem("outage", "basic", "long", "uniform", 1, snr_db=10, pb=0.5, rate=1))
    assert float(attained(setting, Budget.of(60)).value) < 0.114553
    assert unbeaten(setting, Fraction("0.1145"), Budget.of(60)).statement == setting.unbeaten(
        Fraction("0.1145")
    )
    assert unbeaten(setting, Fraction("0.1146"), Budget.of(60)) is None
