"""LaTeX out, in commands that latex2mathml converts. Different parts of a statement never look alike."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from verifier.catalogue.chances import Chance
from verifier.catalogue.changes import changed_of
from verifier.catalogue.functions import ENTRIES
from verifier.catalogue.trends import Trend, trend_of
from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.expectation import parts
from verifier.kernel.functions.gammas import EULER
from verifier.kernel.terms import (
    APPROACHES,
    EXTREMA,
    FUNCTION,
    INTEGER,
    JOINT,
    LAW,
    ONE,
    REAL,
    RELATIONS,
    SEQUENCE,
    Term,
    var,
)
from verifier.syntax.decorations import COMMANDS, NO_LABELS, stem_and_subscript
from verifier.syntax.names import Names, bottom_up, is_definition, names_for, shown_parts
from verifier.syntax.numerals import decimal_form, digits
from verifier.syntax.shapes import chains, is_flat, quantified_range, repeated_derivative
from verifier.syntax.vocabulary import GREEK, function_named

# From loose to tight. An operator such as \lim is bracketed within a sum, to show where it ends.
QUANTIFIER, ARROW, OR, AND, RELATION, OPERATOR, SUM, PRODUCT, FRACTION, POWER, ATOM = range(11)

_RELATIONS = dict(zip(RELATIONS, ["<", r"\le", ">", r"\ge", "=", r"\ne"], strict=True))
_CONSTANTS = {
    "pi": r"\pi",
    "oo": r"\infty",
    "-oo": r"-\infty",
    "true": r"\text{true}",
    "false": r"\text{false}",
}
_FUNCTIONS = {name: entry.latex or rf"\operatorname{{{name}}}" for name, entry in ENTRIES.items()}
_FUNCTIONS |= {"min": r"\min", "max": r"\max"}
_RANDOM = ("expect", "draw", "distribution", "atoms", "family", "member")
_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor ")}
_TALL = re.compile(r"\\(frac|sum|prod|int|begin|left|lim|sup|inf_)")
_NAME = re.compile(
    rf"(?P<stem>[A-Za-z]+)(?:(?P<number>[0-9]+)|(?P<marks>(?:_(?:{'|'.join(COMMANDS)}))*)"
    r"(?:(?P<above>_star|_sup|__[A-Za-z][A-Za-z0-9]*)(?!.*'))?)(?P<label>(?:_[A-Za-z0-9]+)*)(?P<primes>'*|'[0-9]+)"
)
_CONSTANT_NAMES = ("EulerGamma", "e", "pi", "true", "false")
_FUNCTION_NAMES = ("I0", "I_0", "pdf")  # beside those of the language
_SETS = {
    INTEGER: r"\mathbb{Z}",
    SEQUENCE: r"\mathbb{R}^{\mathbb{Z}}",
    FUNCTION: r"\mathbb{R}^{\mathbb{R}}",
    LAW: r"\text{laws}",
    JOINT: r"\text{joint laws}",
    "distribution": r"\text{laws on }\mathbb{R}",
    "family": r"\text{families of laws}",
}


class Typeset(NamedTuple):
    text: str
    level: int = ATOM
    open_ended: bool = False  # it ends in a \sum or \prod, which would take in a factor after it

    def at(self, level: int) -> str:
        return self.text if self.level >= level else _fenced(self.text)


def to_latex(term: Term, among: Iterable[Term] = ()) -> str:
    """`term` for math mode. Definitions print by name, as `definitions(*among)` lists them."""
    return write(term, names_for(term, among))


def write(term: Term, names: Names) -> str:
    typeset: Typeset = bottom_up(term, lambda part, done: _typeset(part, done, names))
    return typeset.text


def _fenced(text: str, left: str = "(", right: str = ")") -> str:
    stretch = _TALL.search(text) or left == "|"  # plain bars do not show which of them pair up
    return rf"\left{left}{text}\right{right}" if stretch else f"{left}{text}{right}"


def _word(word: str) -> str:
    if word in GREEK.values():
        return f"\\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def _symbol(term: Term, names: Names, *indices: str) -> str:
    """Greek names become letters, marks accents or superscripts, and the rest a subscript."""
    name = names[term]
    match = _NAME.fullmatch(name)
    if match is None or _misleads(match, term, names):
        spelt = re.sub(r"[^A-Za-z0-9.'_]", lambda found: f"[{ord(found[0]):X}]", name).replace("_", r"\_")
        return rf"\mathsf{{{spelt or '[]'}}}" + (f"_{{{', '.join(indices)}}}" if indices else "")
    stem, number, marks, above, label, primes = match.groups("")
    letter = _word(stem)
    for mark in marks.split("_")[1:]:
        letter = rf"\{COMMANDS[mark][0]}{{{letter}}}"
    scripts, places = [_word(part) for part in (number, *label.split("_")) if part], list(indices)
    top = f"^{{({primes[1:]})}}" if primes.strip("'") else primes
    if above == "_sup" and (places or scripts):
        top = f"^{{({(places or scripts).pop()})}}"
    elif above == "_sup":
        scripts = [_word("sup")]
    elif above:
        top = r"^{\star}" if above == "_star" else rf"^{{\mathrm{{{above[2:]}}}}}"
    scripts += [", ".join(places)] if places else []
    return letter + (f"_{{{','.join(scripts)}}}" if scripts else "") + top


def _misleads(name: re.Match[str], term: Term, names: Names) -> bool:
    """Whether the usual form would pass for a constant, a function, another name or an indexed entry."""
    stem, number, _, above, label, primes = name.groups("")
    if above[:2] == "__" and (above[2:] in NO_LABELS or names.holders(above[2:])):
        return True
    if name[0] in _CONSTANT_NAMES or (number and names.holders(f"{stem}_{number}{label}{primes}")):
        return True
    if term.sort in (SEQUENCE, FUNCTION) and (name[0] in _FUNCTION_NAMES or function_named(name[0])):
        return True
    return any(holder.integer for part in label.split("_") for holder in names.holders(part))


def _takes_subscript(sequence: Term, names: Names) -> bool:
    """P(1) is set as P with a subscript, unless some name such as P1 or P_max is set in that way too."""
    name = names[sequence]
    stem = re.escape(name.partition("'")[0])
    rivals = (other for other in names if re.match(rf"{stem}[0-9_]", other))
    return not re.search("[0-9]", name) and stem_and_subscript(name)[0] == name and not any(rivals)


def _numeral(value: Fraction) -> Typeset:
    decimal = decimal_form(abs(value))
    if decimal is None:
        size = Typeset(rf"\frac{{{digits(abs(value.numerator))}}}{{{digits(value.denominator)}}}", FRACTION)
    elif "e" in decimal:
        figures, exponent = decimal.split("e")
        size = Typeset(rf"{figures} \times 10^{{{exponent}}}", PRODUCT)
    else:
        size = Typeset(decimal)
    return Typeset(f"-{size.text}", PRODUCT) if value < 0 else size


def _typeset(term: Term, done: dict[Term, Typeset], names: Names) -> Typeset:
    op = term.op
    if op == "var" or is_definition(term):
        symbol = _symbol(term, names)
        return Typeset(symbol, POWER if "'" in names[term] or "^" in symbol else ATOM)
    args = [done[a] for a in shown_parts(term)]
    if (chance := names.chance(term)) or op in _RANDOM:
        return _chance(chance, done) if chance else _random(term, done)
    if op == "num":
        return _numeral(term.data)
    if op in _CONSTANTS:
        return Typeset(_CONSTANTS[op])
    if term is EULER:
        return Typeset(r"\mathrm{EulerGamma}")
    if op == "call":
        return _call(term, args, names)
    if op in ("add", "sub", "neg", "mul", "div", "pow"):
        return _arithmetic(term, args)
    if op in _FUNCTIONS:
        return _function(term, args)
    if op == "derivative":
        return _derivative(term, done)
    if op in APPROACHES or op in EXTREMA:
        return _operator(term, done)
    if trend := trend_of(term):
        return _trend(trend, done)
    if op in _RELATIONS or op in ("and", "or", "not", "implies", "iff", "forall", "exists"):
        return _formula(term, done)
    return _law(term, args) if term.sort in (LAW, JOINT) else _construct(term, done)


def _call(term: Term, args: list[Typeset], names: Names) -> Typeset:
    function, inside = term.args[0], ", ".join(a.text for a in args[1:])
    if changed := changed_of(term):
        parameters = (write(x := var(name), Names(x)) for name, _ in changed.changes)
        inside = ", ".join(f"{x} = {value.text}" for x, value in zip(parameters, args[1:], strict=True))
    if function.op == "var" and function.sort == SEQUENCE and _takes_subscript(function, names):
        symbol = _symbol(function, names, *(a.text for a in args[1:]))
        return Typeset(symbol, POWER if "_sup" in names[function] else args[0].level)
    return Typeset(args[0].at(POWER) + _fenced(inside))


def _operand(part: Typeset, level: int) -> str:
    """What follows an operator: a leading minus sign needs brackets there."""
    return _fenced(part.text) if part.text.startswith("-") else part.at(level)


def _arithmetic(term: Term, args: list[Typeset]) -> Typeset:
    left, right = args[0], args[-1]
    if term.op in ("mul", "neg") and term.args[-1].op == "mul":
        right = Typeset(_fenced(right.text))
    match term.op:
        case "add":
            return Typeset(f"{left.at(SUM)} + {_operand(right, PRODUCT)}", SUM)
        case "sub":
            return Typeset(f"{left.at(SUM)} - {_operand(right, PRODUCT)}", SUM)
        case "neg":
            return Typeset(f"-{_operand(right, PRODUCT)}", PRODUCT, right.open_ended)
        case "div":
            return Typeset(rf"\frac{{{left.text}}}{{{right.text}}}", FRACTION)
        case "pow":
            base = (
                _fenced(left.text)
                if term.args[0].op in _FUNCTIONS.keys() - {*_FENCES, "sqrt"}
                else left.at(ATOM)
            )
            return Typeset(f"{base}^{{{_inline(right)}}}", POWER)
    first = _fenced(left.text) if left.open_ended else left.at(PRODUCT)
    second = _operand(right, PRODUCT)
    # With no dot, 2 3 would be a number, 2 1/2 a mixed one, and a(b) a call.
    numeric = second[0].isdigit() or (first[-1].isdigit() and second.startswith(r"\frac"))
    bracketed = second.startswith(("(", r"\left("))
    call_like = bracketed and not re.search(r"[0-9)|]$", first)
    joint = r" \cdot " if numeric or call_like else r" \, " if r"\math" in first[-20:] + second[:8] else " "
    return Typeset(first + joint + second, PRODUCT, right.open_ended)


def _inline(typeset: Typeset) -> str:
    """An exponent, with a simple fraction on one line."""
    text = re.sub(r"^-\\frac\{(?=\d+\}\{[1-9]\d*\}$)", r"\\frac{-", typeset.text)  # a negative numeral
    simple = re.fullmatch(r"\\frac\{(-?\\?\w+)\}\{(\\?\w+)\}", text)
    return f"{simple[1]}/{simple[2]}" if simple else typeset.text


def _function(term: Term, args: list[Typeset]) -> Typeset:
    op, inside = term.op, ", ".join(a.text for a in args)
    if op == "sqrt":
        return Typeset(rf"\sqrt{{{inside}}}", POWER)
    if op == "binomial":
        return Typeset(rf"\binom{{{args[0].text}}}{{{args[1].text}}}")
    if op in _FENCES:
        return Typeset(_fenced(inside, *_FENCES[op]))
    if op == "exp" and term.args[0] is ONE:
        return Typeset("e")
    if op == "exp" and len(exponent := _inline(args[0])) <= 24 and not _TALL.search(exponent):
        return Typeset(f"e^{{{exponent}}}", POWER)
    return Typeset(_FUNCTIONS[op] + _fenced(inside))


def _formula(term: Term, done: dict[Term, Typeset]) -> Typeset:
    op, args = term.op, [done[a] for a in term.args]
    if op in _RELATIONS:
        return Typeset(f"{args[0].text} {_RELATIONS[op]} {args[1].text}", RELATION)
    if op == "not":
        return Typeset(rf"\neg {args[0].at(ATOM)}", RELATION)
    if op in ("and", "or") and not is_flat(term):
        return Typeset(rf"\operatorname{{{op.capitalize()}}}" + _fenced(", ".join(a.text for a in args)))
    if op == "or":
        return Typeset(r" \;\lor\; ".join(a.at(RELATION) for a in args), OR)
    if op == "and":
        runs = [
            done[first].at(RELATION) + "".join(f" {_RELATIONS[r.op]} {done[r.args[1]].text}" for r in rest)
            for first, *rest in chains(term.args)
        ]
        return Typeset(r" \;\land\; ".join(runs), AND if len(runs) > 1 else RELATION)
    if op in ("implies", "iff"):
        arrow = r"\Rightarrow" if op == "implies" else r"\Leftrightarrow"
        return Typeset(rf"{args[0].at(OR)} \;{arrow}\; {args[1].at(OR)}", ARROW)
    variable, over = term.args[0], quantified_range(term)
    low, high, body = over or (None, None, term.args[1])
    if low is None or high is None:
        scope = _kind(variable)
    else:
        scope = rf" \in {_range(low, high, done, variable.integer)}"
    return Typeset(rf"\{op} {args[0].text}{scope} :\; {done[body].text}", QUANTIFIER)


def _kind(variable: Term) -> str:
    return "" if variable.kind == REAL else rf" \in {_SETS[variable.kind]}"


def _range(low: Term, high: Term, done: dict[Term, Typeset], whole: bool = False) -> str:
    start, end = (None if limit.op in ("oo", "-oo") else done[limit].text for limit in (low, high))
    if whole:
        return _fenced(", ".join(part for part in (start, r"\dots", end) if part), r"\{", r"\}")
    inside = (start or r"-\infty") + ", " + (end or r"\infty")
    return _fenced(inside, "[" if start else "(", "]" if end else ")")


def _open_range(x: Term, low: Term, high: Term, done: dict[Term, Typeset]) -> str:
    """Where the variable of an extremum or a trend lies."""
    if (low.op, high.op) == ("-oo", "oo"):
        return done[x].text + (_kind(x) or r" \in \mathbb{R}")
    start, end = (done[end].text if end in done else _CONSTANTS[end.op] for end in (low, high))
    if not x.integer:
        span = _fenced(f"{start}, {end}")
    elif all(end.integer or end.sort != REAL for end in (low, high)):
        span = _range(low, high, done, whole=True)
    else:
        span = rf"\mathbb{{Z}} \cap {_range(low, high, done)}"
    return rf"{done[x].text} \in {span}"


def _trend(trend: Trend, done: dict[Term, Typeset]) -> Typeset:
    words = "strictly " * trend.strict + trend.name.lower()
    span = _open_range(trend.x, trend.low, trend.high, done)
    return Typeset(rf"{done[trend.body].text} \;\text{{is {words} in}}\; {span}", RELATION)


def _operator(term: Term, done: dict[Term, Typeset]) -> Typeset:
    x, body, point, *rest = (done[a] for a in term.args)
    operand = body.text if body.level == OPERATOR else _operand(body, PRODUCT)
    if term.op in EXTREMA:
        bound, inside, low, high = term.args
        span = _open_range(bound, low, high, done)
        if inside.op == "mul" and bound not in inside.args[1].free:  # or that factor might stand outside
            operand = _fenced(body.text)
        return Typeset(rf"\{term.op}_{{{span}}} {operand}", OPERATOR)
    whole = rf",\; {x.text}{_kind(term.args[0])}" if term.args[0].integer else ""
    target = f"{point.at(ATOM)}^{{{term.data}}}" if term.data else point.text
    approach = rf"{x.text} \to {target}{whole}"
    if term.op == "limit":
        return Typeset(rf"\lim_{{{approach}}} {operand}", OPERATOR)
    if term.op == "tends":
        return Typeset(rf"{body.text} \to {rest[0].text} \;\text{{as}}\; {approach}", ARROW)
    return Typeset(rf"{body.at(RELATION)} \;\text{{eventually, as}}\; {approach}", ARROW)


def _derivative(term: Term, done: dict[Term, Typeset]) -> Typeset:
    (body, order), (x, _, point) = repeated_derivative(term), term.args
    power = f"^{{{order}}}" if order > 1 else ""
    d = r"\partial " if body.free - {x} else r"\mathrm{d}"
    text = rf"\frac{{{d.strip()}{power}}}{{{d}{done[x].text}{power}}} {_fenced(done[body].text)}"
    if point is x:
        return Typeset(text, OPERATOR)
    return Typeset(rf"\left. {text} \right|_{{{done[x].text} = {done[point].text}}}", OPERATOR)


def _construct(term: Term, done: dict[Term, Typeset]) -> Typeset:
    op, args = term.op, [done[a] for a in term.args]
    texts = [a.text for a in args]
    if op in ("sum", "product"):
        sign = r"\sum" if op == "sum" else r"\prod"
        limits = f"_{{{texts[0]}={texts[2]}}}^{{{texts[3]}}}"
        return Typeset(f"{sign}{limits} {_operand(args[1], PRODUCT)}", PRODUCT, open_ended=True)
    if op == "integral":
        body = _operand(args[1], PRODUCT)
        return Typeset(rf"\int_{{{texts[2]}}}^{{{texts[3]}}} {body} \, \mathrm{{d}}{texts[0]}", PRODUCT)
    if op == "root":
        condition = rf"{texts[0]} \in {_range(term.args[2], term.args[3], done)} :\; {texts[1]} = 0"
        return Typeset(r"\operatorname{root}" + _fenced(condition, r"\{", r"\}"))
    if op == "pr":
        return Typeset(rf"\Pr_{{{texts[0]} \sim {texts[2]}}}" + _fenced(texts[1], "[", "]"))
    if op == "ite":
        rows = rf"{texts[1]} & \text{{if }} {texts[0]} \\ {texts[2]} & \text{{otherwise}}"
        return Typeset(
            _fenced(rf"\begin{{matrix}} {rows} \end{{matrix}}", r"\{", "."), PRODUCT, open_ended=True
        )
    if op == "lambda":
        return Typeset(rf"{texts[0]}{_kind(term.args[0])} \mapsto {texts[1]}", QUANTIFIER)
    if op == "table":
        entries = _fenced(", ".join(texts) + "," * (len(texts) == 1))
        return Typeset(entries + ("" if term.data == 1 else rf"_{{\ge {digits(term.data)}}}"))
    verb = {"root": "is unique", "sup": "exists", "inf": "exists"}.get(term.args[0].op, "converges")
    return Typeset(rf"{texts[0]} \;\text{{{verb}}}", RELATION)


def _chance(chance: Chance, done: dict[Term, Typeset]) -> Typeset:
    inside = (done.get(chance.body) or _formula(chance.body, done)).text
    inside += "" if chance.given is None else rf" \mid {done[chance.given].text}"
    sign = {"E": r"\mathbb{E}", "Var": r"\operatorname{Var}", "Pr": r"\Pr"}[chance.name]
    return Typeset(sign + _fenced(inside, *("()" if chance.name == "Pr" else "[]")))


def _random(term: Term, done: dict[Term, Typeset]) -> Typeset:
    """A law on the real line, or an expectation that names its laws."""
    op, texts = term.op, [done[a].text for a in term.args]
    if op == "expect":
        body, draws = parts(term)
        laws = r",\; ".join(rf"{done[x].text} \sim {done[law].text}" for x, law in draws.items())
        return Typeset(rf"\mathbb{{E}}_{{{laws}}}" + _fenced(done[body].text, "[", "]"))
    if op == "distribution":
        named = zip(DISTRIBUTIONS[term.data].parameters, texts, strict=True)
        parameters = r",\; ".join(rf"\text{{{word}}} = {value}" for word, value in named)
        return Typeset(rf"\operatorname{{{term.data}}}" + _fenced(parameters))
    if op == "atoms":
        pairs = zip(texts[::2], term.args[1::2], strict=True)
        return Typeset(" + ".join(rf"{done[w].at(PRODUCT)} \, \delta_{{{v}}}" for v, w in pairs), SUM)
    if op == "family":
        return Typeset(_fenced(rf"{texts[0]} \mapsto {texts[1]}"))
    return Typeset(texts[0] + _fenced(texts[1]))  # a member; a draw is set by its expectation


def _law(term: Term, args: list[Typeset]) -> Typeset:
    texts = [a.text for a in args]
    if term.op == "iid":
        return Typeset(rf"\text{{i.i.d.}}\; {texts[0]}")
    if term.op == "discrete":
        atoms = (rf"{w} \delta_{{{v}}}" for v, w in zip(texts[::2], texts[1::2], strict=True))
        return Typeset(" + ".join(atoms), SUM)
    if term.op == "density":
        inside = rf"\propto {texts[1]},\; {texts[2]} < {texts[0]} < {texts[3]}"
        return Typeset(r"\operatorname{pdf}" + _fenced(inside))
    parameters = ", ".join(texts) or "0, 1"
    return Typeset(rf"\operatorname{{{term.data.capitalize()}}}" + _fenced(parameters))
