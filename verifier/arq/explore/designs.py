"""A metric at its design, as a term of the model."""

from verifier.arq import model
from verifier.arq.explore.names import Metric, errors_of, round_of
from verifier.arq.explore.options import Options
from verifier.arq.model import Link, M, R, m, n
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import Term, var
from verifier.language import Eq, If, Lambda

MIXED = "mixed"  # the channel that keeps its gain for a whole packet with probability rho


def law_of(options: Options) -> Term:
    return options.law or (model.joint_fading if options.correlation == "any" else model.fading)


def channel_of(written: str, options: Options) -> str:
    return MIXED if written == "short" and options.rho else written


def term_of(metric: Metric, options: Options, retransmissions: Term, powers: Term) -> Term:
    """The metric, once its changes are made, all at once, to the design that has this M and these powers.

    `powers` is the sequence `model.P`, or is made of the variables P1, P2 and so on.
    """
    channel, errors = channel_of(metric.channel, options), [var(name) for name in errors_of(options)]
    link = Link(
        failure(metric.protocol, channel, options, powers),
        _label(metric.protocol, channel),
        powers,
        p_ack=errors[0],
        p_nack=errors[-1],
    )
    return substitute(getattr(link, metric.name), moved(metric, retransmissions, powers))


def moved(metric: Metric, retransmissions: Term, powers: Term) -> dict[Term, Term]:
    """The values that take a term of the model to the metric's design."""
    changes = dict(metric.changes)
    rounds = {round_: value for x, value in changes.items() if (round_ := round_of(x.name))}
    if rounds and powers.op == "var":
        index = fresh(var("j", n.kind), rounds.values())
        entry = powers(index)
        for round_, value in rounds.items():
            entry = If(Eq(index, round_), value, entry)
        changes[powers] = Lambda(index, entry)
    return {x: substitute(value, {M: retransmissions}) for x, value in {M: M, **changes}.items()}


def failure(protocol: str, channel: str, options: Options, powers: Term, rate: Term = R) -> Term:
    """The sequence a(m)."""
    name, rho = f"a_{_label(protocol, channel)}", options.rho
    if channel == MIXED and rho:
        kept, redrawn = (failure(protocol, part, options, powers, rate) for part in ("long", "short"))
        return Lambda(m, rho * kept(m) + (1 - rho) * redrawn(m), name)
    return model.failure(protocol, channel, powers, rate, law_of(options), name)


def _label(protocol: str, channel: str) -> str:
    return protocol if channel == "long" else f"{protocol}_{channel}"
