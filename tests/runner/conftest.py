import json
import signal
import sys
from types import SimpleNamespace

import pytest
import tomli_w

import verifier
from verifier.cli import main
from verifier.decide import decide
from verifier.settings import Settings


@pytest.fixture(scope="session", autouse=True)
def warm_engine():
    """Workers are forked from this process, so what it has imported they need not import again."""
    for show in ("log(1 + x**2) <= x**2", "exp(x) < 2"):
        decide(verifier.Claim("warm", show), Settings())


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


@pytest.fixture
def claim_file(tmp_path):
    def write(*claims, name="some.claims.toml"):
        (tmp_path / name).write_text(tomli_w.dumps({"claim": list(claims)}), encoding="utf-8")
        return name

    return write
