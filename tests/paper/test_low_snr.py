"""The limits at low SNR, against numbers. `pytest claims` checks their proofs."""

import numpy as np
import pytest

from claims.noisy_arq import low_snr, small_scale
from claims.noisy_arq.heavy_tail import here, stretched
from claims.noisy_arq.low_snr import snr
from verifier.arq.model import M, P, R, fading, m, pb
from verifier.language import Discrete, Law, Table, num
from verifier.numeric import floats, precise


def test_the_heavy_tail_gives_the_ratio_root_two():
    columns = {R: np.linspace(0.5, 5, 451), snr: np.full(451, 1e-10)}
    rtd, inr = (
        floats.evaluate(here(stretched(protocol).long_term_throughput), columns).value
        for protocol in ("rtd", "inr")
    )
    assert columns[R][rtd.argmax()] == pytest.approx(1.59, abs=0.011)
    assert inr.max() / rtd.max() == pytest.approx(2**0.5, rel=1e-4)


def test_the_proposed_rates_reach_the_known_optimum():
    """With pb = 1, a packet is delivered in two rounds if the first suffices, or else lost in one."""
    claim = low_snr.theorem_3_limit
    point = {M: num(1), pb: num(1), fading: Law("gamma", 1), snr: num(1) / 2**40}
    batch = floats.Batch(floats.columns([point]), supplied=claim.scenarios().supplied)
    x = np.linspace(0.5, 2, 100_001)
    expected = (x * np.exp(-x) / (1 + np.exp(-x))).max()
    for optimum in claim.show.args[0].args[1].args:
        assert batch.evaluate(optimum).value[0] * 2**40 == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("power", "holds"), [(2, False), (3, True)])
def test_eq_24_fails_only_at_an_atom_on_the_threshold(power, holds):
    claim = small_scale.eq_24
    point = {M: num(0), m: num(1), R: num(2), P: Table([power]), fading: Discrete((1, 1))}
    judged = [
        precise.judge(formula, point, accept_ties=True).truth for formula in (claim.given[-1], claim.show)
    ]
    assert judged == ["true" if holds else "false"] * 2
