"""The ARQ model in floats, for many designs at once. Tests hold it to `verifier.arq.evaluate`."""

from verifier.arq.fast.batches import evaluate, receiver
from verifier.arq.fast.fading import Fading, Floats
from verifier.arq.fast.laws import fading_of
from verifier.arq.fast.link import Link, Metrics

__all__ = ["Fading", "Floats", "Link", "Metrics", "evaluate", "fading_of", "receiver"]
