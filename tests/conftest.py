import gc
import json
import os
import signal
import sys
from types import SimpleNamespace

import pytest

from verifier.cli import main

# Tests patch this process and count on forks of it, whatever threads an earlier test has left.
os.environ.setdefault("VERIFIER_WORKERS", "fork")
gc.set_threshold(50_000)  # as the command does, or the speed would depend on whether a test has run it


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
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
