"""A smoke test of each dependency, which .ci/run runs on the lowest versions that are allowed."""

import json
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions, version
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from verifier import Claim, prove
from verifier.deciding.decide import decide
from verifier.limits.settings import Settings
from verifier.loading import paper_claims

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
LISTED = map(Requirement, [*PROJECT["dependencies"], *EXTRAS["cvc5"], *EXTRAS["dask"]])
NEEDED = [needed for needed in LISTED if not needed.marker or needed.marker.evaluate()]


@pytest.fixture
def run(cli):
    def run(*arguments, code=0):
        done = cli(*arguments)
        assert done.code == code, done
        return done.out + done.err

    return run


def test_the_versions_are_the_lowest():
    floors = {n.name: Version(s.version) for n in NEEDED for s in n.specifier if s.operator == ">="}
    assert {needed.name: Version(version(needed.name)) for needed in NEEDED} == floors


def test_help_and_bad_usage(run):
    for command in ([], ["check"], ["explore"], ["arq", "optimize"]):
        assert "Usage: verifier" in run(*command, "--help")
    assert "SHOW" in run("prove", code=2)


def test_scenarios_and_simulated_witnesses():
    (paper,) = (claim for claim in paper_claims() if claim.id == "eq-27")
    for claim in (
        paper,
        Claim("mean", "E[log(1 + X + Y)] <= 2", random=["X ~ Exponential(1)", "Y ~ Gamma(2, 1)"]),
    ):
        result = decide(claim, Settings())
        assert result.verdict == "proved" and result.witnesses, result


def test_sympy():
    import sympy

    x = sympy.Symbol("x", positive=True)
    assert decide(Claim("tangent", sympy.log(1 + x) <= x), Settings()).verdict == "proved"


def test_a_report_and_its_recheck(run):
    assert "proved" in run("prove", "-2*x*y <= x**2 + y**2", "--out", "out")
    assert "<math" in Path("out/report.html").read_text(encoding="utf-8")
    assert re.search(r"[1-9]\d* agreed", run("recheck", "out", "--cvc5"))


def test_a_saved_conjecture_under_check_and_pytest(run):
    run("explore", "rtd.outage <= 0", "--retransmissions", "1", "--save", "a.claims.toml", code=1)
    assert "refuted" in run("check", "a.claims.toml")
    subprocess.run([sys.executable, "-m", "pytest", "--verifier-out", "out"], check=True)
    assert json.loads(Path("out/report.json").read_text())["results"][0]["verdict"] == "refuted"


def test_a_manuscript(run):
    Path("paper.tex").write_text(r"\newcommand{\sq}[1]{#1^2} \begin{equation} \sq{x} \ge 0 \end{equation}")
    assert "x**2 >= 0" in run("scan", "paper.tex")


def test_the_optimiser_and_a_figure():
    from verifier.arq.figures.plot import Curve, Panel, Plot, Quantity
    from verifier.arq.optimize import Problem, optimize

    best = optimize(Problem("outage", "rtd", "long", "rayleigh", 1, 10.0, rate=1.0), 0).to_json()
    assert 0 < best["value"] < 0.1
    quantity, x = Quantity("y", "y"), np.arange(3.0)
    images = Plot("t", "M = 1", quantity, x, [Panel("p", quantity, [Curve("c", x)])]).images()
    assert any(image.startswith(b"\x89PNG") for image in images)


def test_a_cluster_and_its_fresh_worker(tmp_path, monkeypatch):
    from distributed import LocalCluster

    from verifier.arq.explore.sweeper import Sweeper

    monkeypatch.delenv("VERIFIER_WORKERS")
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, local_directory=tmp_path, **loopback) as cluster:
        sweeper = Sweeper(Settings(), cluster.scheduler_address, tmp_path)
        assert sweeper.run("proving", [lambda: prove("x**2 >= 0").verdict]) == ["proved"]


def test_each_dependency_was_used():
    used = {
        name for module, names in packages_distributions().items() if module in sys.modules for name in names
    }
    assert {needed.name for needed in NEEDED} - set(map(canonicalize_name, used)) == {"cvc5"}  # in a worker
