"""The paper's symbols for the model's names, in which its report is written."""

from verifier.arq.lemmas.setting import F, a, x
from verifier.arq.model import METRICS, Link
from verifier.report.notation import Notation, Symbol
from verifier.result import Formula
from verifier.syntax import definitions

_SYMBOLS = {
    "M": ("M", "M", "The most retransmissions. A packet has rounds m = 1 to M + 1."),
    "P": ("P_#", "P_{#}", "The power of round m. The channel gain is g, and its law is called fading."),
    "R": ("R", "R", "The rate of the first round, in nats per channel use."),
    "rates": ("R^(#)", "R^{(#)}", "The equivalent rate after m rounds. It is R/m at equal lengths."),
    "rate": ("R^(#)", "R^{(#)}"),
    "pb": ("p_b", r"p_{\mathrm{b}}", "The probability that a feedback bit is flipped."),
    "F": ("F_G(#)", "F_{G}(#)", "The probability that the gain is below x.", "x"),
    "a": (
        "alpha_#@",
        r"\alpha_{#}@",
        "The probability that m rounds do not suffice to decode, as in (43).",
    ),
    "u": ("u_#@", "u_{#}@", "The probability that round m is sent, and leaves the packet undecoded."),
    "d": ("d_#@", "d_{#}@", "The probability that round m is sent, with the packet decoded by its end."),
    "S": (
        "Pr(S_#)@",
        r"\mathrm{Pr}(S_{#})@",
        "The probability that sending stops after round m, with the packet decoded.",
    ),
    "lost": (
        "Pr(L_#)@",
        r"\mathrm{Pr}(L_{#})@",
        "The probability that it stops there with the packet undecoded.",
    ),
    "A": ("Pr(A_#)@", r"\mathrm{Pr}(A_{#})@", "The probability that it stops there, either way."),
    "outage": (
        "Pr(Outage)@",
        r"\mathrm{Pr}(\mathrm{Outage})@",
        "The probability that the packet is never decoded.",
    ),
    "delivered": ("Pr(Success)@", r"\mathrm{Pr}(\mathrm{Success})@", "The probability that it is decoded."),
    "uses": ("tau@", r"\tau@", "Expected channel uses per nat: (7) over Q."),
    "energy": ("xi@", r"\xi@", "Expected energy per nat: (8) over Q."),
    "power": ("phi@", r"\phi@", "Average power, (3)."),
    "power_law": ("power_law", r"\mathrm{power}_{\mathrm{law}}"),
    "LT": ("eta_LT@", r"\eta_{\mathrm{LT}}@", "Long-term throughput, (2)."),
    "DL": ("eta_DL@", r"\eta_{\mathrm{DL}}@", "Delay-limited throughput, (26)."),
    "load": ("Bbar@", r"\bar{B}@", "The feedback load, (41)."),
    "rounds": ("rbar@", r"\bar{r}@", "The expected number of rounds."),
}

NOTATION = Notation(
    'The symbols are the paper\'s, where it has one. A superscript names the protocol, with "short" for the '
    "short channel, where each round has its own gain, and any other word for a second design. Protocol, "
    "channel and fading enter through a(m) alone, so a claim that leaves it free covers them all.",
    [Symbol(name, Formula(text, latex), *rest) for name, (text, latex, *rest) in _SYMBOLS.items()],
    [
        Formula(line.text, line.latex)
        for line in sorted(
            definitions(F(x), *(getattr(Link(a), metric) for metric in METRICS)),
            key=lambda line: list(_SYMBOLS).index(line.name),
        )
    ],
    {"rtd": "RTD", "inr": "INR", "basic": "Basic"},
)
