from dataclasses import replace

import pytest

from verifier import Claim, Verdict
from verifier.deciding.decide import decide
from verifier.language import Named, reals
from verifier.limits.settings import Settings
from verifier.report.appendix import Appendix, Figure, Observation, Part
from verifier.report.commands import check_command
from verifier.report.document import Report
from verifier.result import Lemma, Step

HOSTILE = "../../<script>alert(1)</script> | $x$ [a](b) ``` \"'><img src=//example.invalid/x>"
IMAGE = b'<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"/>'


@pytest.fixture(scope="session")
def hostile():
    return HOSTILE


@pytest.fixture(scope="session")
def report():
    """Real results of every kind of card, one of them with markup wherever a user's text can go."""
    x, y = reals("x y")
    words = dict.fromkeys(("title", "place", "repair"), HOSTILE)
    claims = [
        Claim("square", x**2 >= 0, title="A square is not negative."),
        Claim("long", " + ".join(f"(x - {k}*y)**2" for k in range(1, 25)) + " + 1 > 0"),
        Claim("slip", x**2 >= x, [x > 0], expect="refuted", finding="misprint", repair="Require x >= 1."),
        Claim(HOSTILE, Named(HOSTILE, x * y) > 0, notes={HOSTILE: HOSTILE}, **words),
        Claim("pole", "1/x != 0", expect="undefined"),
    ]
    settings = Settings(keep_proofs=True)
    square, long, *others = (decide(claim, settings) for claim in claims)
    steps = (Step("lemma", HOSTILE, lemma=square.statement), Step("claim", HOSTILE), Step("step", HOSTILE))
    cites = {
        "steps": steps,
        "lemmas": (Lemma(HOSTILE, square.statement, steps[1:]),),
        "uses": ("square", HOSTILE),
    }
    citing = replace(long, evidence=(replace(long.evidence[0], **cites),))
    still_open = replace(square, id="open", verdict=Verdict.SUPPORTED, evidence=(), title="Not settled.")
    appendix = Appendix(
        "Numbers",
        HOSTILE,
        (Observation(HOSTILE, HOSTILE, "in part", (Part(HOSTILE, False, HOSTILE),)),),
        (Figure(HOSTILE, HOSTILE, HOSTILE, IMAGE, "svg", "x,y\n1,2\n"),),
    )
    results = [square, citing, *others, still_open]
    return Report(results, settings, lambda r: check_command(["a.toml"], r.id, settings), HOSTILE, [appendix])
