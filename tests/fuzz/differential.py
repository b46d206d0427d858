"""Holds the verdict on one generated statement against the oracle."""

import json
import re
import time
import traceback

from verifier.claim import Claim
from verifier.deciding.decide import decide
from verifier.errors import InputError, SoundnessAlarm
from verifier.evidence import replay
from verifier.limits.settings import Settings

from .constructs import CONSTRUCTS
from .oracle import UNDEFINED, UNSURE, standing
from .statements import generate

TIME_LIMIT = 0.3  # seconds for one statement
LONGER = 5  # times that, for a limit, a mean or the like
OVERRUN = 2.0  # seconds of processor time past the limit
BITS, MORE_BITS, MOST_BITS = 128, 560, 4000


def trial(seed, limit=TIME_LIMIT):
    """A record of what the statement with this seed got, with a "fault" if anything is wrong."""
    case = generate(seed)
    show, given, integers = case.for_verifier()
    record = {"family": case.family, "twist": case.twist, "show": show, "given": given, "random": case.random}
    limit *= LONGER if case.family in CONSTRUCTS else 1
    start = time.process_time()
    try:
        claim = Claim("fuzz", show, given, integers=integers, random=case.random)
        result = decide(claim, Settings(seed, limit, keep_proofs=True))
        record |= {"verdict": str(result.verdict), "seconds": round(time.process_time() - start, 3)}
        for evidence in result.evidence:
            certificate = replay.load(json.loads(evidence.saved))
            if (certificate.statement, certificate.verdict) != (claim.statement, result.verdict):
                return record | {"fault": "unsound: the certificate is for something else"}
    except InputError as error:
        return record | {"fault": f"refused: {error}"}
    except SoundnessAlarm as error:
        return record | {"fault": f"alarm: {error}"}
    except Exception:
        return record | {"fault": f"crash: {traceback.format_exc(-12)}"}
    if swallowed := re.search(r"[^,:]*\(stopped by \w+\)", " ".join(result.remarks)):
        record["fault"] = f"crash: inside{swallowed[0]}"
    if record["seconds"] > limit + OVERRUN:
        record["fault"] = "overrun: it ended late"
    return record | judge(case, result.verdict, result.counterexample)


def judge(case, verdict, counterexample):
    """The oracle's view of a verdict, as fields of a record."""
    if verdict in ("refuted", "undefined"):
        view = _judge_point(case, False if verdict == "refuted" else UNDEFINED, dict(counterexample))
        return view | {"fault": "unsound: it is true by construction"} if case.twist == "true" else view
    if verdict not in ("proved", "vacuous"):
        return {}
    wrong = (False, UNDEFINED) if verdict == "proved" else (False, UNDEFINED, True)
    seen = standings(case, ties=case.twist != "true")  # in a known truth, a tie is a gap too small to see
    for point, truth in seen:
        if truth in wrong:
            return {"fault": f"unsound: {verdict}, but it is {truth} at {point}"}
    return {"points": sum(truth == (True if verdict == "proved" else "outside") for _, truth in seen)}


def standings(case, ties=True):
    """The case's truth at each of its points. At a planted one, a tie that persists is an equality."""
    given, show = case.for_oracle()
    seen = [(point, standing(given, show, point, BITS)) for point in case.points]
    close = [(point, *_closely(given, show, point)) for point in case.planted]
    return seen + [(point, truth) for point, truth, tie in close if ties or not tie]


def _closely(given, show, point):
    """The truth at a point, and whether it rests on a tie."""
    for bits in (BITS, MORE_BITS, MOST_BITS):
        if (truth := standing(given, show, point, bits)) != UNSURE:
            return truth, False
    return standing(given, show, point, MOST_BITS, snap=True), True


def _judge_point(case, expected, point):
    given, show = case.for_oracle()
    truth, tie = _closely(given, show, point)
    if truth == UNSURE:  # the special functions are too slow at the highest precision
        truth = standing(given, show, point, MORE_BITS, snap=True)
    if truth == expected:
        return {"confirmed": "at a tie" if tie else "outright"}
    if tie:
        return {"confirmed": "out of reach", "point": point}
    return {"fault": f"unsound: it is {truth} at {point}"}
