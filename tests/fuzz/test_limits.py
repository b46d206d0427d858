"""Monstrous statements end with a verdict or a refusal, under a cap on memory, and with no traceback."""

import json
import subprocess
import sys
from functools import reduce

import pytest

resource = pytest.importorskip("resource")
MEMORY = 4 << 30


def _nested(template, depth, core):
    return reduce(lambda inner, _: template.replace("@", inner), range(depth), core)


# Each with its true verdict, which the verifier need not reach.
MONSTERS = {
    "9**9**9**9 > 0": "proved",
    "2**(2**40) - 1 > x - x**2": "proved",
    "Sum(1/k, (k, 1, 10**15)) < 36": "proved",
    "Product(k, (k, 1, 10**15)) > 5": "proved",
    "(x + y + z + w)**100000 >= x": "refuted",
    "9" * 9999 + "*x**2 < -1": "refuted",
    _nested("exp(@)", 90, "1") + " < 2": "refuted",
    _nested("Sum(@, (k, 1, 9))", 45, "k") + " > 0": "proved",
    reduce(lambda inner, i: f"Sum(k{i} + {inner}, (k{i}, 1, 9))", range(20), "k19*k9*k5") + " > 0": "proved",
    "gamma(10**30) > 2**(10**30)": "proved",
    "floor(exp(10**9)) > 5": "proved",
}


def _verifier(*arguments):
    run = subprocess.run(
        [sys.executable, "-m", "verifier", *arguments],
        capture_output=True,
        text=True,
        timeout=300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
    )
    assert "Traceback" not in run.stdout + run.stderr
    return run


def test_monsters_end_with_no_crash_and_no_wrong_verdict(tmp_path):
    file = tmp_path / "monsters.toml"
    file.write_text("".join(f'[[claim]]\nid = "c{i}"\nshow = "{show}"\n' for i, show in enumerate(MONSTERS)))
    results = json.loads(_verifier("check", str(file), "--json", "--timeout", "1").stdout)["results"]
    for result, truth in zip(results, MONSTERS.values(), strict=True):
        assert result["verdict"] in (truth, "supported", "unknown") and "crashed" not in result, result


@pytest.mark.parametrize(
    "show",
    [_nested("(@)", 20_000, "x") + " >= x", "9" * 50_000 + " > 0", "1e999999999 > 0"],
    ids=["brackets", "digits", "exponent"],
)
def test_past_a_stated_limit_comes_a_refusal(show):
    run = _verifier("prove", show)
    assert run.returncode == 2 and "the limit is" in run.stderr
