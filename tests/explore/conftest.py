import pytest

from verifier.arq.explore import Conjecture
from verifier.limits.settings import Settings


@pytest.fixture(scope="session", autouse=True)
def warm_explorer():
    """Workers are forked from this process, so what it has loaded they need not load again."""
    for show in ("inr.outage <= rtd.outage", "inr.outage >= rtd.outage"):
        Conjecture("warm", show, retransmissions=1).decide(Settings())
