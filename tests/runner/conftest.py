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
