"""The words of the language: constants, functions and their other spellings, and Greek letters."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial

from verifier import language
from verifier.catalogue.functions import ENTRIES, arcsine
from verifier.kernel import functions
from verifier.kernel.terms import FALSE, OO, PI, TRUE, Term, make
from verifier.language import cos, cosh, exp, floor, gamma, log, sin, sinh, sqrt
from verifier.syntax.escapes import escaped
from verifier.syntax.source import suggest

CONSTANTS = {"pi": PI, "e": language.e, "oo": OO, "inf": OO, "infinity": OO, "True": TRUE, "False": FALSE}
CONSTANTS |= {"true": TRUE, "false": FALSE, "EulerGamma": language.EulerGamma}
NO_VALUE = make("div", 1, 0)
KEYWORDS = {word: word.upper() for word in ("and", "or", "not", "in")}
KEYWORDS |= {word.upper(): kind for word, kind in KEYWORDS.items()}


def _logarithm(x: Term, base: Term | int | None = None) -> Term:
    return log(x) if base is None or base is language.e else log(x) / log(base)


# Each function with the least and the most arguments that it takes. Those that the tree lacks are
# written in terms of those that it has, with the same domain.
MANY = 1000
FUNCTIONS: dict[str, tuple[Callable[..., Term], int, int]] = {
    **{name: (record, record.arity, record.arity) for name, record in functions.FUNCTIONS.items()},
    "pow": (partial(make, "pow"), 2, 2),
    "log": (_logarithm, 1, 2),
    "log2": (lambda x: _logarithm(x, 2), 1, 1),
    "log10": (lambda x: _logarithm(x, 10), 1, 1),
    "log1p": (lambda x: log(1 + x), 1, 1),
    "expm1": (lambda x: exp(x) - 1, 1, 1),
    "min": (language.Min, 2, MANY),
    "max": (language.Max, 2, MANY),
    "ceil": (lambda x: -floor(-x), 1, 1),
    "factorial": (lambda n: gamma(n + 1), 1, 1),
    "cot": (lambda x: cos(x) / sin(x), 1, 1),
    "sec": (lambda x: 1 / cos(x), 1, 1),
    "csc": (lambda x: 1 / sin(x), 1, 1),
    "coth": (lambda x: cosh(x) / sinh(x), 1, 1),
    "sech": (lambda x: 1 / cosh(x), 1, 1),
    "asin": (arcsine, 1, 1),
    "acos": (lambda x: PI / 2 - arcsine(x), 1, 1),
    "asinh": (lambda x: log(x + sqrt(x**2 + 1)), 1, 1),
    "acosh": (lambda x: log(x + sqrt(x**2 - 1)), 1, 1),
    "atanh": (lambda x: log((1 + x) / (1 - x)) / 2, 1, 1),
    "If": (language.If, 3, 3),
    "Implies": (language.Implies, 2, 2),
    "Iff": (language.Iff, 2, 2),
    "Eq": (language.Eq, 2, 2),
    "Ne": (language.Ne, 2, 2),
    "Not": (language.Not, 1, 1),
    "And": (partial(make, "and"), 1, MANY),
    "Or": (partial(make, "or"), 1, MANY),
    "Call": (partial(make, "call"), 2, 2),
    "Independent": (language.Independent, 1, 1),
    "WellPosed": (partial(make, "wellposed"), 1, 1),
}

# Calls whose arguments are not all terms, each with how it is written.
RANGED = {"Sum": "sum", "Product": "product", "Integral": "integral", "Root": "root", "Density": "density"}
FORMS = {
    **{name: f"{name}(term, (variable, low, high))" for name in RANGED},
    "ForAll": "ForAll(variable, formula) or ForAll((variable, low, high), formula)",
    "Exists": "Exists(variable, formula) or Exists((variable, low, high), formula)",
    "Lambda": "Lambda(variable, term)",
    "Pr": 'Pr(event), with random = ["X ~ Law(...)"], or Pr(event, variable, law)',
    "Law": "Law(family, parameter)",
    "Discrete": "Discrete((value, weight), ...)",
    "Table": "Table([value, ...], first index)",
}
# These are calls before a list of arguments, and else variables. `analysis` reads them.
_OPERATORS = {
    "derivative": "Derivative diff",
    "limit": "Limit lim",
    "sup": "Maximum Supremum Sup",
    "inf": "Minimum Infimum Inf",
    **{name.lower(): name for name in ("Tends", "Eventually")},
    **{name: name for name in ("Increasing", "Decreasing", "Convex", "Concave")},
}
OPERATORS = {word: op for op, words in _OPERATORS.items() for word in f"{words} {words.lower()}".split()}

_SPELLINGS = {name.lower(): name for name in (*FUNCTIONS, *FORMS) if name not in ENTRIES or name.islower()}
_SPELLINGS |= {spelling: name for name, entry in ENTRIES.items() for spelling in entry.spellings}
_SPELLINGS |= {"log_2": "log2", "log_10": "log10", "ceiling": "ceil", "prod": "Product"}
_SPELLINGS |= {f"arc{name}": f"a{name}" for name in ("sin", "cos", "sinh", "cosh", "tanh")}
del _SPELLINGS["lambda"], _SPELLINGS["pr"]  # lambda(1 - x) is a product

# These are functions even with no bracket after them. Any other name may be a variable.
RESERVED = frozenset(word for e in ENTRIES.values() if e.reserved for word in (e.name, *e.spellings))
RESERVED |= {"log2", "log10"}

GREEK = {
    letter: name if letter.islower() else name.capitalize()
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}

# Functions and operators that may also name variables. Before an operand, none passes for a factor.
LACKING = frozenset(
    """sgn sign sinc csch cosec arccot arcsec arccsc lg Ei Si Ci Li erfi erfcx erfinv erfcinv Qinv digamma
    polygamma binom binomial besseli besselj besselk fibonacci harmonic loggamma lgamma gammaln expint
    LambertW lambertw marcumq Re Im arg det tr Tr mod gcd lcm lim sup Var var Cov cov
    """.split()  # noqa: SIM905
)
NO_SEQUENCES = frozenset([*LACKING, *CONSTANTS, "E", "Pr", "Prob", "O"])  # before a square bracket
UNITS = frozenset("dB dBm dBW dBi Hz kHz MHz GHz mW kW ms km bps deg Degree rad bit bits nats".split())  # noqa: SIM905
LABELS = frozenset("in out on off th tx rx min max lin opt tot avg eff ref".split())  # noqa: SIM905
OTHER_CONSTANTS = dict.fromkeys(["Inf", "INF", "Infinity", "infty"], "oo") | {"Pi": "pi", "PI": "pi"}

DERIVATIVE = "a derivative is written Derivative(term, variable)"
EXPECTATION = 'expectations E[...], Var[...] and Pr(...) need a law, as in random = ["X ~ Exponential(1)"]'
PROBABILITY = "a probability is written Pr(event), with `random` variables, or Pr(event, variable, law)"
DOTS = "dots cannot be read: write Sum(term, (k, low, high))"
PROSE = "words cannot be read: give hypotheses apart from the statement"
INEXACT = (
    "it has no exact meaning: write a bound on the error, as in abs(a - b) <= tolerance, or a limit,"
    " as in Limit(a/b, x, oo) == 1"
)
ORDER = "orders of growth cannot be stated: write a bound, with its constant, or a Limit of the ratio"
COMPLEX = "there are no complex numbers. For a real variable, state its range, or rename it"
WITHOUT_UNITS = (
    "units cannot be read: write a plain number, such as 10**(3/10) for 3 dB, or pi/6 for 30 degrees"
)

_FIRST_CONSTANTS = {*"pi Pi PI e oo inf infinity True False true false".split(), *KEYWORDS}  # noqa: SIM905
_FIRST_FUNCTIONS = frozenset(
    """exp log ln log2 log10 log_2 log_10 log1p expm1 pow sqrt abs floor ceil ceiling min max sin cos tan cot
    sec csc sinh cosh tanh coth sech asin acos atan asinh acosh atanh arcsin arccos arctan arcsinh arccosh
    arctanh erf erfc q gamma factorial lowergamma uppergamma besseli0 if implies iff eq ne not and or call
    independent wellposed sum product prod integral root density forall exists lambda pr law discrete table
    """.split()  # noqa: SIM905
)
# The letters that are these functions when they have an order as a subscript.
ORDERED = {"I": "besseli", "J": "besselj", "K": "besselk", "E": "expint", "Q": "marcumq"}
# What a power of -1 on these names means.
INVERSES = {"Q": language.Qinv, "Phi": lambda p: -language.Qinv(p)}
INVERSES |= {"erf": language.erfinv, "erfc": language.erfcinv}
_PLAIN_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*('+\d*)?", re.ASCII)
_LETTER = re.compile(rf"([^\W\d_]|{'|'.join(GREEK.values())})(\d*|_\w+)'*")


def function_named(word: str) -> str | None:
    """The standard name of the function or form that `word` spells."""
    return word if word in FUNCTIONS or word in FORMS else _SPELLINGS.get(word.lower())


def is_recent(word: str) -> bool:
    """Whether the first release gave `word` no meaning, so that its files may use it as a name."""
    return word not in _FIRST_CONSTANTS and word.lower() not in _FIRST_FUNCTIONS


def no_function(name: str, written: str, factor: str, indexed: bool = False) -> str:
    """Why `name` cannot stand before its bracket, and what to write. `factor` has its exponent too."""
    causes = {
        DERIVATIVE: r"d[a-z]?|D|.*'",
        EXPECTATION: r"E(_[A-Za-z]+)?|[Vv]ar|[Cc]ov",
        PROBABILITY: "P|Prob",
        ORDER: "O|o|O_cal|O_tilde|O_cal_tilde|Theta|Omega",
        "the Bessel function is besseli0(x)": "I_?0",
        f"for the special function, define it as {ORDERED.get(name[:1])}(order, ...)": r"[IJKEQ]_\d",
    }
    cause = next((cause for cause, names in causes.items() if re.fullmatch(names, name)), "")
    if indexed and not cause and name not in NO_SEQUENCES:
        return (
            f"`{written}` is a parameter, or is also used as a number, so it is no sequence: rename one of"
            f" them. For a product, write `{factor}*(...)`."
        )
    near = suggest(name, [*FUNCTIONS, *FORMS]) if len(name) > 2 and name not in LACKING and not cause else ""
    own = " For a function of your own, use `define`." * (not cause)
    advice = near or f" For a product, write `{factor}*(...)`.{own}"
    return f"there is no function `{written}`{'; ' if cause else ''}{cause}.{advice}"


def is_letter(name: str) -> bool:
    """Whether `name` is one letter, perhaps with an index, and so is not a word of prose."""
    return _LETTER.fullmatch(name) is not None


def quoted(name: str, called: bool = False, indexed: bool = False) -> str:
    """`name` as it must be typed: in backquotes if it would be read as something else."""
    special = name in CONSTANTS or name in KEYWORDS or name in RESERVED or name in ("Pi", "PI")
    special |= indexed and name in NO_SEQUENCES
    if special or not _PLAIN_NAME.fullmatch(name) or (called and function_named(name)):
        return f"`{escaped(name)}`"
    return name
