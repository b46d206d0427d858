"""Textbook facts: those in the functions' records, and these about powers and pi.

Each holds for all values, with 0 for an operation outside its domain, and is tested at random points.
"""

from collections.abc import Callable
from fractions import Fraction

from verifier.kernel.errors import RuleError
from verifier.kernel.formulas import eq, iff, ne, when
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.functions.elementary import exp, log
from verifier.kernel.functions.record import n, near, x, y, z
from verifier.kernel.terms import PI, Term
from verifier.kernel.theorem import Inference, rule

AXIOMS: dict[str, Callable[[], Term]] = {
    **{name: fact for function in FUNCTIONS.values() for name, fact in function.facts.items()},
    **{f"{name.lower()}-definition": f.defining for name, f in FUNCTIONS.items() if f.definition},
    "power-by-exp": lambda: when(x > 0, eq(x**y, exp(y * log(x)))),
    "power-of-zero": lambda: when(y > 0, eq(0**y, 0)),
    "power-step": lambda: when((n >= 0) | ne(x, 0), eq(x ** (n + 1), x * x**n)),
    "power-of-one": lambda: eq(1**y, 1),
    "power-positive": lambda: when(x > 0, x**y > 0),
    "power-of-product": lambda: when((x >= 0) & (y >= 0), eq((x * y) ** z, x**z * y**z)),
    "power-of-power": lambda: when(x >= 0, eq((x**y) ** z, x ** (y * z))),
    "power-sum": lambda: when((x > 0) | ((x >= 0) & (y > 0) & (z > 0)), eq(x ** (y + z), x**y * x**z)),
    "power-increasing": lambda: when((x >= 0) & (y >= 0) & (z > 0), iff(x < y, x**z < y**z)),
    "exponent-increasing": lambda: when(x > 1, iff(y < z, x**y < x**z)),
    "exponent-decreasing": lambda: when((0 < x) & (x < 1), iff(y < z, x**y > x**z)),
    "pi-bounds": lambda: near(PI, Fraction(314159265, 10**8), Fraction(1, 10**8)),
}


@rule
def axiom(name: str) -> Inference:
    if name not in AXIOMS:
        raise RuleError(f"there is no axiom {name!r}")
    return Inference(AXIOMS[name](), trusts=(f"axiom:{name}",))
