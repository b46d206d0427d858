"""The names of fading laws, as the command line and counterexamples write them."""

from fractions import Fraction

from verifier.catalogue.laws import LAWS, NamedLaw
from verifier.errors import InputError
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import OO, REAL, ZERO, Term, num, var
from verifier.language import Density, Discrete, Law
from verifier.syntax.parser import parse
from verifier.syntax.source import shorten, suggest
from verifier.syntax.text import to_text

_GAIN = var("g")
_FAMILIES = {record.usage.partition(":")[0]: record for record in LAWS.values()}
_FIXED = {name: Law(record.family) for name, record in _FAMILIES.items() if name == record.usage}
_FIXED |= {name: law for record in LAWS.values() for name, law in record.members.items()}
_USAGE = {
    **{name: name for name in _FIXED},
    **{name: record.usage for name, record in _FAMILIES.items()},
    "discrete": "discrete:V1@W1,V2@W2",
    "pdf": "pdf:EXPR",
    "cdf": "cdf:EXPR",
}


def parse_law(text: str) -> Term:
    """The law that `text` names. A pdf or cdf is in g, and may end in a range: `pdf:2*g on [0, 1]`.

    >>> parse_law("nakagami:2")
    gamma(2)
    """
    word, colon, rest = (part.strip() for part in text.partition(":"))
    name = word.lower().replace("_", "-").replace("log-normal", "lognormal")
    if name not in _USAGE:
        advice = suggest(name, _USAGE)
        raise InputError(
            f"there is no law `{shorten(word)}`.{advice} The laws are {', '.join(_USAGE.values())}"
        )
    if (name in _FIXED) == bool(colon) or (colon and not rest):
        raise InputError(f"the law `{shorten(text)}` is written {_USAGE[name]}")
    try:
        if name in _FIXED:
            return _FIXED[name]
        if name in _FAMILIES:
            return _with_parameters(_FAMILIES[name], rest)
        return _discrete(rest) if name == "discrete" else _own(name, rest)
    except (InputError, TermError, RuleError) as error:
        raise InputError(f"the law `{shorten(text)}`: {error}") from None


def law_name(law: Term) -> str:
    """The name that `parse_law` reads back. Independent draws are named by the law of one of them."""
    if law.op == "iid":
        return law_name(law.args[0])
    if law.op == "var":
        return "any"
    numbers = [to_text(argument) for argument in law.args]
    if law.op == "discrete":
        return "discrete:" + ",".join(map("@".join, zip(numbers[::2], numbers[1::2], strict=True)))
    if law.op == "density":
        ends = "" if law.args[2:] == (ZERO, OO) else f" on [{numbers[2]}, {numbers[3]}]"
        return f"pdf:{to_text(body_at(law, _GAIN))}{ends}"
    fixed = [name for name, term in _FIXED.items() if term is law]
    return fixed[0] if fixed else f"{LAWS[law.data].usage.partition(':')[0]}:{','.join(numbers)}"


def _rational(text: str) -> Fraction:
    term = parse(text)
    if term.op != "num":
        raise InputError(f"`{shorten(text.strip())}` must be a plain number, such as 2, 0.5 or 1/3")
    return Fraction(term.data)


def _with_parameters(record: type[NamedLaw], text: str) -> Term:
    parameters = [_rational(part) for part in text.split(",", record.usage.count(","))]
    if parameters == [0] and record.at_zero is not None:
        return record.at_zero
    if min(parameters) <= 0:
        raise InputError("its parameter must be positive")
    return Law(record.family, *parameters)


def _discrete(text: str) -> Term:
    atoms = [[_rational(part) for part in atom.replace(":", "@").split("@")] for atom in text.split(",")]
    if all(len(atom) == 1 for atom in atoms):
        atoms = [[value, Fraction(1, len(atoms))] for (value,) in atoms]
    if any(len(atom) != 2 for atom in atoms):
        raise InputError("give every value one weight, as in 1@1/4,2@3/4, or give none")
    if (total := sum(weight for _, weight in atoms)) != 1:
        raise InputError(f"its weights sum to {to_text(num(total))}, not 1")
    return Discrete(*((value, weight) for value, weight in atoms))


def _own(name: str, text: str) -> Term:
    from verifier.syntax.densities import check_pdf, pdf_of_cdf, split_range

    expression, low, high = split_range(text)
    function = parse(expression)
    if function.sort != REAL or function.free - {_GAIN}:
        raise InputError(f"a {name} is a number that depends on g alone, such as exp(-g)")
    if name == "cdf":
        function = pdf_of_cdf(function, _GAIN, low, high)
    check_pdf(function, _GAIN, low, high)
    return Density(function, (_GAIN, low, high))
