import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
import tomli_w

import verifier
from verifier.deciding.decide import decide
from verifier.limits.settings import Settings


@pytest.fixture(scope="session", autouse=True)
def warm_engine():
    """Workers are forked from this process, so what it has imported they need not import again."""
    for show in ("log(1 + x**2) <= x**2", "exp(x) < 2"):
        decide(verifier.Claim("warm", show), Settings())


@pytest.fixture
def claim_file(tmp_path):
    def write(*claims, name="some.claims.toml"):
        (tmp_path / name).write_text(tomli_w.dumps({"claim": list(claims)}), encoding="utf-8")
        return name

    return write


@pytest.fixture
def start_python():
    """Starts Python as a terminal would, in a group that Ctrl-C reaches. It is killed after the test."""

    def start(*arguments, **streams):
        process = subprocess.Popen(
            [sys.executable, *arguments],
            stdout=subprocess.PIPE,
            text=True,
            process_group=0,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
            **streams,
        )
        started.enter_context(process)
        started.callback(process.kill)
        return process

    with ExitStack() as started:
        yield start
