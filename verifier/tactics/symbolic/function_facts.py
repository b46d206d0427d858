"""Facts about the functions in a goal, as instances of the axioms, in tiers from plain to costly."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, permutations, product

from verifier.catalogue.functions import ENTRIES
from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import enclose, precision
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import BINDERS, ONE, PI, REAL, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_whole_power
from verifier.tactics.steps import at, congruent, fact, open_subterms
from verifier.tactics.symbolic.lemmas import lemma

TIERS, MAX_PAIRED = 3, 8
_INTERPRETED = frozenset(
    ["num", "var", "add", "sub", "mul", "div", "neg", "abs", "min", "max", "floor", "ite"]
)


def atoms_of(*formulas: Term) -> list[Term]:
    """The terms, in normal form, that polynomial arithmetic takes for unknowns, variables aside."""
    found = open_subterms(*map(normal, formulas))
    return [t for t in found if t.sort == REAL and t.op not in _INTERPRETED and not is_whole_power(t)]


def facts_about(atoms: Sequence[Term], tier: int) -> list[Theorem]:
    found = [theorem for atom in atoms for theorem in _about(atom, tier)]
    arguments = {op: [atom.args[0] for atom in atoms if atom.op == op][:MAX_PAIRED] for op in ENTRIES}
    for op, entry in ENTRIES.items():
        for name in entry.paired[tier].split():
            found += [at(lemma(name), x=a, y=b) for a, b in permutations(arguments[op], 2)]
    if tier == 0:
        found += comparing_powers([atom for atom in atoms if atom.op == "pow"])
        if len(inverses := list(product(arguments["log"], arguments["exp"]))) <= MAX_PAIRED:
            found += [at(lemma("log-against-exp"), x=w, y=u) for w, u in inverses]
        for a, b in combinations(arguments["gamma"], 2):
            if normal((a + b) / 2) in arguments["gamma"]:
                found.append(fact("gamma-log-convex", x=a, y=b))
    if tier == 1:
        for first, second in combinations(atoms[: 3 * MAX_PAIRED], 2):
            if first.op == second.op and first.op not in (*BINDERS, "exp", "log", "named"):
                found += congruent(first, second)
    return found


@lru_cache(maxsize=1 << 12)
def _about(atom: Term, tier: int) -> tuple[Theorem, ...]:
    lemmas = ENTRIES[atom.op].lemmas[tier].split() if atom.op in ENTRIES else []
    found = [at(lemma(name), x=atom.args[0]) for name in lemmas]
    if tier == 0:
        if atom.op == "pow":
            found.append(at(lemma("power-basic"), x=atom.args[0], y=atom.args[1]))
        if atom.op in ("lowergamma", "uppergamma"):
            names = ("gamma-parts", "gamma-parts-positive", "lowergamma-zero")
            found += [fact(name, y=atom.args[0], x=atom.args[1]) for name in names]
        if atom.op in ("sin", "cos", "tan", "atan"):
            found += _bounds(PI, 10)
    if not atom.free and atom.op not in BINDERS and tier < 2:
        found += _bounds(atom, 40 if tier else 10)
    if atom.op == "pow" and atom.args[1].op == "num" and tier == 1 and atom.args[1].data.denominator <= 12:
        found.append(fact("power-of-power", x=atom.args[0], y=atom.args[1], z=atom.args[1].data.denominator))
    return tuple(found)


@lru_cache(maxsize=1 << 10)
def _bounds(constant: Term, bits: int) -> tuple[Theorem, ...]:
    """Short rationals on either side of a constant."""
    with precision(128):
        ball = enclosure(constant, bits=128).ball
    if not ball.is_finite() or not 1e-300 < abs(float(ball)) < 1e300 or ball.rel_accuracy_bits() < 60:
        return ()
    value = Fraction(float(ball))
    step = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length() - bits)
    middle = round(value / step) * step
    return (enclose((constant > middle - step) & (constant < middle + step), 128),)


def comparing_powers(powers: Sequence[Term]) -> list[Theorem]:
    """For each two, monotonicity in the base and in the exponent, through the power that mixes them."""
    found, pairs = [], combinations([power.args for power in powers[:MAX_PAIRED]], 2)
    for (x, y), (u, v) in (way for pair in pairs for way in permutations(pair)):
        if x is not u:
            found += [fact("power-increasing", x=x, y=u, z=y), fact("power-increasing", x=u, y=x, z=y)]
        if y is not v:
            found.append(at(lemma("exponent-order"), x=u, y=y, z=v))
        if x is u and y.op != "num" and normal(y - v) is ONE:
            found.append(fact("power-step", x=x, n=v) if v.integer else fact("power-sum", x=x, y=v, z=1))
    return found
