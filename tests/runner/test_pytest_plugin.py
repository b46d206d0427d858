"""The plugin, as a user's own pytest run meets it."""

import gc
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from verifier.cli import app
from verifier.report import folder
from verifier.tactics import schedule

TOML = """
[[claim]]
id = "true"
show = "x**2 >= 0"

[[claim]]
id = "false <b>"
show = "x**2 > 0"
"""
ONLY_OURS = ["-p", "verifier.pytest_plugin", "-p", "no:cacheprovider"]


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    for name in ("PYTEST_ADDOPTS", "CI", "BUILD_NUMBER"):  # under the last two, pytest prints a failure twice
        monkeypatch.delenv(name, raising=False)

    def write(files):
        for name, text in {"pytest.ini": "[pytest]", **files}.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)

    return write


@pytest.fixture
def run_pytest(capfd):
    """Runs pytest in a fork of this process, which has the engine loaded already."""

    def run(*arguments):
        if (child := os.fork()) == 0:
            code = 99
            gc.freeze()  # pytest collects as it ends, which would copy the whole inherited heap
            try:
                code = pytest.main([*ONLY_OURS, "--assert=plain", *arguments])
                sys.stdout.flush()
            finally:
                os._exit(code)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return code, "".join(capfd.readouterr())

    return run


def test_a_failure_shows_the_counterexample_and_the_command(project, run_pytest):
    project({"a.claims.toml": TOML, "other.toml": "not even TOML"})
    code, out = run_pytest("--verifier-seed", "7", "--junitxml", "junit.xml")
    assert code == 1 and "1 failed, 1 passed" in out
    assert "x = 0" in out and "verifier check a.claims.toml --only 'false <b>' --seed 7" in out
    cases = ElementTree.parse("junit.xml").iter("testcase")
    assert {case.get("name"): case.find("failure") is None for case in cases} == {
        "true": True,
        "false <b>": False,
    }


def test_a_named_toml_file_is_collected_and_k_selects(project, run_pytest):
    project({"plain.toml": TOML})
    code, out = run_pytest("plain.toml", "-k", "true")
    assert code == 0 and "1 passed, 1 deselected" in out


def test_each_claim_object_is_collected_once(project, run_pytest):
    project(
        {
            "mine_claims.py": "from verifier import Claim\nshared = Claim('shared', 'x >= x')",
            "claims/topic/helper.py": "SHOW = 'x >= x'",
            "claims/topic/more.py": "from verifier import Claim\nmany = [Claim(n, 'x >= x') for n in 'ab']",
            "test_mine.py": "from mine_claims import Claim, shared\n"
            "own, _hidden = Claim('own', 'x >= x'), Claim('hidden', 'x > x')\n"
            "def test_plain(): pass",
        }
    )
    code, out = run_pytest("--collect-only", "-q")
    names = sorted(line.partition("::")[2] for line in out.splitlines() if "::" in line)
    assert (code, names) == (0, ["a", "b", "own", "shared", "test_plain"])
    assert "2 passed" in run_pytest("claims/topic/more.py")[1]


MODULE = "from verifier import Claim\nbad = Claim('bad', 'x >')\ngood = Claim('good', 'x >= x')\n"


@pytest.mark.parametrize(
    ("name", "text", "named", "passed"),
    [
        (
            "a.claims.toml",
            '[[claim]]\nid = "bad"\nshow = "x >"\n[[claim]]\nid = "good"\nshow = "x >= x"',
            0,
            1,
        ),
        ("my_claims.py", MODULE, 0, 1),
        ("my_claims.py", MODULE, 1, 1),
        ("test_mine.py", MODULE + "def test_plain(): pass", 0, 2),
    ],
    ids=["toml", "python", "named", "test module"],
)
def test_an_unreadable_claim_is_one_failing_test(project, run_pytest, name, text, named, passed):
    project({name: text})
    code, out = run_pytest("--verifier-out", "out", *[name] * named)
    assert code == 1 and f"1 failed, {passed} passed" in out
    assert f"{name}::bad" in out and "^" in out and "InputError" not in out
    report = json.loads(Path("out/report.json").read_text())
    assert [[entry["id"] for entry in report[key]] for key in ("results", "errors")] == [["good"], ["bad"]]


def test_a_note_is_printed_for_a_claim_that_passes(project, run_pytest):
    project({"a.claims.toml": '[[claim]]\nid = "a"\nshow = "n**2 >= n"\nexpect = "refuted"'})
    code, out = run_pytest()
    assert code == 0 and "note: a: `n` is read as a real number" in out


@pytest.mark.parametrize(
    "command",
    [
        ["verifier", "check", "a.claims.toml", "--out"],
        ["verifier", "prove", "x >= x", "--out"],
        ["verifier", "explore", "rtd.outage <= 1", "--out"],
        ["pytest", *ONLY_OURS, "--verifier-out"],
        ["pytest", *ONLY_OURS, "-p", "xdist.plugin", "-n", "1", "--verifier-out"],
    ],
    ids=["check", "prove", "explore", "pytest", "xdist"],
)
def test_a_folder_in_use_is_refused_and_left_alone(project, command):
    project({"a.claims.toml": TOML})
    with folder.locked(Path("out")):
        before = sorted(Path("out").rglob("*"))
        done = subprocess.run([sys.executable, "-m", *command, "out"], capture_output=True, text=True)
        assert sorted(Path("out").rglob("*")) == before
    assert done.returncode == (2 if command[0] == "verifier" else 4)
    assert "another run is using" in done.stdout + done.stderr and "Traceback" not in done.stderr


def test_supported_passes_only_when_allowed(project, run_pytest, monkeypatch):
    monkeypatch.setattr(schedule, "settle", lambda s, *_: schedule.Open(("idling",), s.show, "Still open."))
    project({"a.claims.toml": TOML})
    code, out = run_pytest("-k", "true")
    assert code == 1 and "the verdict is supported" in out
    assert "1 failed, 1 passed" in run_pytest("--verifier-allow-supported")[1]
    project({"pytest.ini": "[pytest]\nverifier_allow_supported = true"})
    assert run_pytest("-k", "true")[0] == 0


def test_the_time_limit_is_kept_and_checked(project, run_pytest):
    hangs = "import time, verifier\nc = verifier.Claim('c', 'x >= x', proof=lambda _: time.sleep(600))"
    project({"test_hangs.py": hangs})
    code, out = run_pytest("--verifier-timeout", "0.5")
    assert code == 1 and "time limit of 0.5 s" in out
    code, out = run_pytest("--verifier-timeout", "soon")
    assert code == 4 and "--verifier-timeout" in out and "Traceback" not in out


def test_xdist_workers_fill_one_report_that_rechecks(project, cli):
    pytest.importorskip("xdist")
    project({"a.claims.toml": TOML})
    command = [sys.executable, "-m", "pytest", *ONLY_OURS, "-p", "xdist.plugin", "-n", "2"]
    done = subprocess.run([*command, "--verifier-out", "out"], capture_output=True, text=True)
    assert "1 failed, 1 passed" in done.stdout
    results = json.loads(Path("out/report.json").read_text())["results"]
    assert [(r["id"], r["verdict"]) for r in results] == [("true", "proved"), ("false <b>", "refuted")]
    assert cli("recheck", "out").code == 0


def test_an_unrelated_project_loads_nothing_but_the_hooks(project):
    project(
        {
            "claims/insurance.py": "raise SystemExit('imported')",
            "test_other.py": "import sys\n"
            "def test_modules():\n"
            "    loaded = {name for name in sys.modules if name.startswith(('verifier', 'numpy', 'z3'))}\n"
            "    assert loaded == {'verifier', 'verifier.pytest_plugin'}",
        }
    )
    done = subprocess.run([sys.executable, "-m", "pytest", *ONLY_OURS], capture_output=True, text=True)
    assert done.returncode == 0 and "1 passed" in done.stdout


def test_a_test_modules_own_proof_reaches_a_worker_that_is_started_afresh(project, run_pytest, monkeypatch):
    module = (
        "from verifier import Claim\nmine = Claim('mine', 'x >= x', proof=lambda p: print('in', __name__))"
    )
    project({"test_afresh.py": module})
    monkeypatch.setenv("VERIFIER_WORKERS", "fresh")
    code, output = run_pytest("--import-mode=importlib", "-s")
    assert code == 0 and "in test_afresh" in output


def test_from_a_subfolder_each_failures_command_reproduces_it(project, run_pytest, capfd, monkeypatch):
    project(
        {
            "pytest.ini": "[pytest]\nverifier_timeout = 45.5",
            "a.claims.toml": '[[claim]]\nid = "twin"\nshow = "1 > 2"',
            "stating.py": "from verifier import Claim\nthird = Claim('twin', '3 > 4')",
            "test_using.py": "from dataclasses import replace\nfrom stating import third\n"
            "renamed = replace(third, id='made [here]')",
            "below/empty": "",
        }
    )
    monkeypatch.chdir("below")
    lines = re.findall("(?m)^To reproduce: (.*)", run_pytest("..", "--rootdir", ".")[1])
    *ours, by_pytest = map(shlex.split, lines)
    assert [command[-2:] for command in ours] == [["--timeout", "45.5"]] * 2
    for command, show in zip(ours, ["1 > 2", "3 > 4"], strict=True):
        assert app(command[1:], standalone_mode=False) == 1 and show in capfd.readouterr().out
    code, out = run_pytest(*by_pytest[1:])
    assert code == 1 and "1 failed in" in out and "made [here]: refuted" in out


@pytest.mark.parametrize("place", [["--verifier-out", "out"], ["-p", "cacheprovider"]])
def test_the_next_session_replays_the_proofs(project, run_pytest, monkeypatch, place):
    project({"some.claims.toml": TOML})
    assert run_pytest("-k", "true", *place)[0] == 0
    monkeypatch.setattr(schedule, "settle", lambda *_: 1 / 0)
    assert run_pytest("-k", "true", *place)[0] == 0
    assert run_pytest("-k", "true", "--verifier-fresh", *place)[0] == 1


def test_variants_are_counted_apart_and_a_selection_settles_no_row(project, run_pytest):
    project({"a.claims.toml": TOML.replace('"true"', '"true"\npart_of = ["Lemma 1"]') + "variant = true"})

    def outcome(*arguments):
        _, out = run_pytest("--verifier-out", "out", *arguments)
        return json.loads(Path("out/report.json").read_text())["summary"]["statements"][0]["outcome"], out

    whole, out = outcome()
    assert whole == "holds" and "1 claim: 1 proved. 1 variant: 1 refuted." in out
    assert outcome("-k", "true")[0] == "not fully checked" and outcome("-m", "claim")[0] == "holds"
    project({"conftest.py": "def pytest_collection_modifyitems(items):\n    del items[1:]"})
    assert outcome()[0] == "not fully checked"
