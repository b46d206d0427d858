"""Laws of a few atoms, to stand for an arbitrary one. They are fitted to what the hypotheses say of it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from verifier.kernel.expectation import event_of, parts
from verifier.kernel.laws import atoms
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FAMILY, INTEGER, ONE, SEQUENCE, Term, make, num, subterms, var
from verifier.language import Atoms, Family
from verifier.numeric.numerals import tidy
from verifier.numeric.solving import zeros
from verifier.numeric.structure import conjuncts, examples, switches

INDEX = var("i", INTEGER)
_SHARES = tuple(map(Fraction, ("1/2", "1/4", "3/4", "1/10", "9/10", "1/100")))
_PLACES = (
    "0 1",
    "-1 1",
    "1 2",
    "1/2 2",
    "0 4",
    "1 10",
    "-2 -1",
    "-1 3",
    "0 1/10",
    "1/4 3/4",
    "1/10 1",
    "0 100",
)
_MAX_ENDS = 3


def _two(low: Term | Fraction, high: Term | Fraction, share: Fraction) -> Term:
    return Atoms((tidy(num(low)), 1 - share), (tidy(num(high)), share))


@lru_cache
def _plain() -> tuple[Term, ...]:
    """Sure values, pairs, and laws of mean 0 and variance 1."""
    laws = [Atoms((Fraction(value), 1)) for value in ("0", "1", "2", "-1", "1/2")]
    laws += [_two(*map(Fraction, pair.split()), share) for pair in _PLACES for share in _SHARES[:4]]  # type: ignore[call-arg]
    for r in map(Fraction, (2, 3, 10)):
        rare, tail = 1 / (1 + r**2), 1 / (2 * r**2)
        laws += [
            _two(-1 / r, r, rare),
            _two(-r, 1 / r, 1 - rare),
            Atoms((-r, tail), (0, 1 - 2 * tail), (r, tail)),
        ]
    third = Fraction(1, 3)
    return (*laws, *(Atoms(*((start + k, third) for k in (0, 1, 3))) for start in (-1, 0, 1)))


def is_sure_event(hypothesis: Term) -> bool:
    """It says that a probability is 1, which is no equation to solve."""
    return (
        hypothesis.op == "eq"
        and ONE in hypothesis.args
        and any(event_of(side) is not None for side in hypothesis.args)
    )


def _stated(law: Term, hypotheses: Sequence[Term]) -> Iterator[tuple[Term, Term, Term]]:
    """Each E[body] == value about one draw from the law, as (draw, body, value), in terms of `INDEX`."""
    for hypothesis in hypotheses:
        for equation in (part for part in subterms(expanded(hypothesis)) if part.op == "eq"):
            for mean, value in (equation.args, equation.args[::-1]):
                if mean.op != "expect" or law in value.free or list(parts(mean)[1].values()) != [law]:
                    continue
                body, (x,) = parts(mean)
                if x.sort == SEQUENCE:
                    read = {
                        part.args[1] for part in subterms(body) if part.op == "call" and part.args[0] is x
                    }
                    if len(read) != 1 or (k := read.pop()).op != "var":
                        continue
                    each = {x: make("lambda", k, x := var("#draw"), data=""), k: INDEX}
                    body, value = substitute(body, each), substitute(value, each)
                yield x, body, value


def small_laws(law: Term, hypotheses: Sequence[Term] = ()) -> tuple[Term, ...]:
    """Values for a variable that is a law or a family. They may mention the hypotheses' other variables."""
    known = {x for h in hypotheses for x in h.free if x is not law} | (
        {INDEX} if law.sort == FAMILY else set()
    )
    ends, means = list[Term](), list[Term]()
    for x, body, value in _stated(law, hypotheses):
        if body is x:
            means.append(value)
        elif value is ONE:
            ends += [end for gap, binders in switches(body, x) if not binders for end in zeros(gap, x)]
    ends, means = ([t for t in dict.fromkeys(terms) if t.free <= known] for terms in (ends, means))
    fitted = list(_fitted(ends[:_MAX_ENDS], means[0] if means else None))
    laws = [*_plain(), *fitted * (1 + 2 * len(_plain()) // max(len(fitted), 1))]
    if law.sort != FAMILY:
        return tuple(laws)
    return (*(Family(INDEX, one) for one in laws), *examples(FAMILY) * 2)


def bounds_on_the_mean(law: Term, hypotheses: Sequence[Term]) -> list[Term]:
    """A stated mean obeys each bound that surely holds of the draw."""
    stated = [*_stated(law, hypotheses)] if law.sort != FAMILY else []
    sure = [(x, body.args[0]) for x, body, value in stated if value is ONE and body.op == "ite"]
    bounds = [
        (x, part) for x, event in sure for part in conjuncts(event) if x in part.args and part.op != "ne"
    ]
    known = {x for h in hypotheses for x in h.free if x is not law}
    found = (substitute(part, {x: mean}) for y, body, mean in stated if body is y for x, part in bounds)
    return [bound for bound in found if bound.free and bound.free <= known]


def _fitted(ends: list[Term], mean: Term | None) -> Iterator[Term]:
    """Their weights are numerals, so that each is a law whatever its variables are."""
    pairs = [(a, b) for position, a in enumerate(ends) for b in ends[position + 1 :]]
    alone = [(end, end + step) for end in ends for step in (1, -1, 4)] if not pairs else []
    if mean is None:
        for a, b in pairs + alone:
            inner = (3 * a + b) / 4, (a + 3 * b) / 4
            yield from (_two(*ends_, share) for ends_ in ((a, b), inner) for share in _SHARES)
        return
    for a, b in pairs + [(a, 2 * mean - a) for a, _ in alone[::3]]:
        for share in _SHARES:  # as wide as the ends allow
            width = make("min", abs(mean - a) / share, abs(b - mean) / (1 - share)) * (b - a) / abs(b - a)
            width = make("ite", make("eq", a, b), 0, width)
            yield _two(mean - share * width, mean + (1 - share) * width, share)
    for share in _SHARES:
        for width in (num(1), num(4), num(Fraction(1, 2))):
            yield _two(mean - share * width, mean + (1 - share) * width, share)
    standard = [law for law in _plain() if sum(x.data * w.data for x, w in atoms(law)) == 0]
    yield from (Atoms(*((tidy(mean + x), w) for x, w in atoms(law))) for law in standard)


def atoms_in(value: Term) -> Term | None:
    """The law of atoms that a point gives to a variable, or to each member of a family."""
    law = value.args[1] if value.op == "family" else value
    return law if law.op == "atoms" else None


def with_atoms(value: Term, law: Term) -> Term:
    return Family(value.args[0], law) if value.op == "family" else law


def simpler_laws(value: Term) -> Iterator[Term]:
    """The plainest laws, and this one with an atom given to its neighbour."""
    pairs = atoms(law) if (law := atoms_in(value)) else []
    for gone, (_, weight) in enumerate(pairs if len(pairs) > 1 else ()):
        rest = pairs[:gone] + pairs[gone + 1 :]
        for heir in {max(gone - 1, 0), min(gone, len(rest) - 1)}:
            merged = ((x, tidy(w + weight) if k == heir else w) for k, (x, w) in enumerate(rest))
            yield with_atoms(value, Atoms(*merged))
    yield from (with_atoms(value, one) for one in _plain())
