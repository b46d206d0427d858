"""The ways in which a law on the real line is written: its names, and the conventions for its parameters."""

from collections.abc import Callable

from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.terms import ONE, Term, num
from verifier.language import Distribution, sqrt
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.source import suggest

_SHORT = {
    "Exponential": "exp expo",
    "Gamma": "ga",
    "Normal": "n gaussian norm",
    "Uniform": "u unif",
    "Laplace": "lap",
    "LogNormal": "ln logn",
    "Bernoulli": "ber bern",
    "Binomial": "bin binom",
    "Poisson": "po poi pois poiss",
    "Geometric": "geo geom",
}
_NAMES = {short: name for name, words in _SHORT.items() for short in words.split()}
_NAMES |= {name.lower(): name for name in DISTRIBUTIONS}
_LACKING = dict.fromkeys(
    ["rician", "rice"],
    "it may be an amplitude or a power: write RicianPower(K, mean), and sqrt for amplitude",
) | {
    "cn": "there are no complex numbers: the squared modulus is Exponential(mean=...)",
    "chisquared": "write Gamma(k/2, 2)",
    "erlang": "write Gamma(k, rate=...)",
}


def _deviation(variance: Term) -> Term:
    return abs(variance.args[0]) if _is_square(variance) else sqrt(variance)


def _is_square(term: Term) -> bool:
    return term.op == "pow" and term.args[1] is num(2)


def _reciprocal(term: Term) -> Term:
    return 1 / term


# Other keywords, each with the parameter that it gives, and how.
_KEYWORDS: dict[str, dict[str, tuple[str, Callable[[Term], Term]]]] = {
    "Exponential": {"mean": ("rate", _reciprocal), "scale": ("rate", _reciprocal)},
    "Gamma": {"rate": ("scale", _reciprocal)},
    "Normal": {"variance": ("sd", _deviation), "mu": ("mean", num), "sigma": ("sd", num), "std": ("sd", num)},
    "LogNormal": {"logvariance": ("sigma", _deviation)},
    "Rayleigh": {"power": ("sigma", lambda power: sqrt(power / 2))},
    "Poisson": {"rate": ("mean", num)},
}
# What the last parameter may also be in print, where a law's name does not settle it.
_RIVALS = {"Exponential": "mean", "Gamma": "rate", "Normal": "variance"}
_RIVALS |= {"LogNormal": "logvariance", "Rayleigh": "power"}
WORDS = {word for name, law in DISTRIBUTIONS.items() for word in (*law.parameters, *_KEYWORDS.get(name, ()))}


def keyword(item: Node) -> tuple[str, Node] | None:
    """The word and the value of `word=value`."""
    if item.kind == "chain" and len(item.parts) == 3 and item.parts[0].kind == "SIDE":
        return item.parts[0].value, item.parts[2]
    return None


def is_discrete(written: str) -> bool:
    return written.lower() in _NAMES and DISTRIBUTIONS[_NAMES[written.lower()]].discrete


def named_law(reader: Reader, written: str, node: Node) -> Term:
    """The law of this name, whose parameters are in the call at `node`."""
    (head, group), error = node.parts, reader.source.error
    if (name := _NAMES.get(written.lower())) is None:
        advice = _LACKING.get(written.lower())
        known = f"{suggest(written, DISTRIBUTIONS)} The laws are {', '.join(DISTRIBUTIONS)}, Atoms and Any"
        raise error(f"there is no law `{written}`" + (f": {advice}" if advice else f".{known}"), head)
    parameters, others = DISTRIBUTIONS[name].parameters, _KEYWORDS.get(name, {})
    usage = f"`{name}` is written {name}({', '.join(parameters)})"
    usage += f", or with {' or '.join(f'{word}=' for word in others)}" if others else ""
    values: dict[str, Term] = {}
    for parameter, item in zip(parameters, group.items, strict=False):
        word, value = keyword(item) or (parameter, item)
        word, convert = others.get(word, (word, num))
        number = reader.whole(value, "the number of trials") if word == "n" else reader.number(value)
        values[word] = convert(number)
    if len(group.items) != len(parameters) or values.keys() != set(parameters) or "{" in group.parts[0].value:
        reader.refuse_decimal_comma(group.parts if len(group.items) > len(parameters) else ())
        raise error(usage, node)
    if keyword(group.items[-1]) is None:
        in_print = reader.source.latex or written.lower() != name.lower()
        values[parameters[-1]] = _last(reader, name, node, values[parameters[-1]], in_print)
    return Distribution(name, *(values[parameter] for parameter in parameters))


def _last(reader: Reader, name: str, node: Node, value: Term, in_print: bool) -> Term:
    """The last parameter, given with no keyword. Under a law's full name in typed text it is SymPy's."""
    *first, last = map(reader.source.between, node.parts[1].items)
    square = name in ("Normal", "LogNormal") and _is_square(value)
    if square and not in_print:
        reader.cautions.append(
            f"In `{reader.source.between(node)}`, `{last}` is a deviation, not a variance."
        )
    if in_print and name == "Geometric":
        raise reader.source.error(f"this may count from 0 or from 1: Geometric(p={last}) counts from 1", node)
    if not in_print or name not in _RIVALS or (value is ONE and name != "Rayleigh"):
        return value
    if square:
        return _deviation(value)
    words = DISTRIBUTIONS[name].parameters[-1], _RIVALS[name]
    choices = (f"{name}({', '.join([*first, f'{word}={last}'])})" for word in words)
    raise reader.source.ambiguous(node, node, *choices)
