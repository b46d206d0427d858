import json
import signal
import sys
from types import SimpleNamespace

import pytest

from verifier.arq.explore import Conjecture
from verifier.cli import main
from verifier.settings import Settings


@pytest.fixture(scope="session", autouse=True)
def warm_explorer():
    """Workers are forked from this process, so what it has loaded they need not load again."""
    for show in ("inr.outage <= rtd.outage", "inr.outage >= rtd.outage"):
        Conjecture("warm", show, retransmissions=1).decide(Settings())


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["verifier", *map(str, arguments)])
        handler = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as ending:
            main()
        signal.signal(signal.SIGTERM, handler)
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ending.value.code, out=out, err=err, json=lambda: json.loads(out))

    return run
