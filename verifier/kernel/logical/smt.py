"""Writes a formula as polynomial arithmetic in SMT-LIB. Every other term becomes an unknown.

Forgetting what a term means only adds models, so if the script has none, neither has the formula.
"""

from flint import fmpq

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.normal import MAX_DEGREE, Monomial, normal, polynomial
from verifier.kernel.terms import Term, make

# linear: each monomial is an unknown of its own. real: integers are relaxed to reals. mixed: neither.
METHODS = ("linear", "real", "mixed")
_SYMBOLS = {"and": "and", "or": "or", "not": "not", "iff": "=", "lt": "<", "le": "<=", "eq": "="}


class Script:
    """`text` asserts `formula`; `unknowns` names the atoms, and `products` the monomials if linear."""

    def __init__(self, formula: Term, method: str) -> None:
        if method not in METHODS:
            raise RuleError(f"arithmetic has no method {method!r}")
        self.method = method
        self.unknowns: dict[Term, str] = {}
        self.products: dict[Monomial, str] = {}
        self._formulas: dict[Term, str] = {}
        self._lines: list[str] = []
        self._assert(formula)

    @property
    def text(self) -> str:
        return "\n".join(self._lines)

    def define(self, formula: Term) -> str:
        """Add a name for `formula` without asserting it."""
        return self._formula(normal(formula))

    def _assert(self, formula: Term) -> None:
        self._lines.append(f"(assert {self.define(formula)})")

    def _declare(self, sort: str) -> str:
        name = f"v{len(self._lines)}"
        self._lines.append(f"(declare-const {name} {sort})")
        return name

    def _number(self, integer: bool) -> str:
        return (
            f"(to_real {self._declare('Int')})"
            if integer and self.method != "real"
            else self._declare("Real")
        )

    def _formula(self, formula: Term) -> str:
        op, args = formula.op, formula.args
        if op in ("true", "false"):
            return op
        if formula in self._formulas:
            return self._formulas[formula]
        if op in ("lt", "le", "eq"):
            gap = self._real(args[0])
            text = f"({_SYMBOLS[op]} {gap} 0.0)"
            if args[0].integer and self.method != "real":  # through reals, Z3 can branch for ever on i < j
                text = text.replace("to_real", "+ 0").replace(".0", "")
            if args[0].integer and self.method == "real":
                self._lines.append(f"(assert (or (<= {gap} (- 1.0)) (= {gap} 0.0) (>= {gap} 1.0)))")
        elif op in _SYMBOLS:
            text = f"({_SYMBOLS[op]} {' '.join([self._formula(a) for a in args])})"
        else:
            text = self.unknowns[formula] = self._declare("Bool")
        name = self._formulas[formula] = f"f{len(self._lines)}"
        self._lines.append(f"(define-fun {name} () Bool {text})")
        return name

    def _real(self, term: Term) -> str:
        summands = [f"(* {_rational(c)} {self._monomial(m)})" for m, c in polynomial(term).items()]
        return f"(+ 0.0 {' '.join(summands)})" if summands else "0.0"

    def _monomial(self, monomial: Monomial) -> str:
        if not monomial or (len(monomial) == 1 and monomial[0][1] == 1):
            return self._atom(monomial[0][0]) if monomial else "1.0"
        factors = [self._atom(atom) for atom, power in monomial for _ in range(min(power, MAX_DEGREE))]
        if self.method != "linear" and all(power <= MAX_DEGREE for _, power in monomial):
            return f"(* {' '.join(factors)})"
        if monomial not in self.products:
            self.products[monomial] = self._number(all(atom.integer for atom, _ in monomial))
        return self.products[monomial]

    def _atom(self, atom: Term) -> str:
        if atom in self.unknowns:
            return self.unknowns[atom]
        name = self.unknowns[atom] = self._number(atom.integer)
        match atom.op, atom.args:
            case "abs", (x,):
                self._either(x >= 0, make("eq", atom, x), make("eq", atom, -x))
            case (("min" | "max"), (x, y)):
                self._either(x <= y if atom.op == "min" else x >= y, make("eq", atom, x), make("eq", atom, y))
            case "ite", (condition, x, y):
                self._either(condition, make("eq", atom, x), make("eq", atom, y))
            case "floor", (x,):
                self._assert((atom <= x) & (x < atom + 1))
            case "sqrt", (x,):
                self._either(x >= 0, (atom >= 0) & make("eq", atom * atom, x), make("eq", atom, 0))
            case "div", (x, y):
                self._either(make("eq", y, 0), make("eq", atom, 0), make("eq", atom * y, x))
            case "mul", (x, y) if self.method != "linear":  # too large to multiply out
                self._lines.append(f"(assert (= {name} (* {self._real(x)} {self._real(y)})))")
            case "pow", (x, y) if self.method != "linear" and y.op == "num" and y.integer:
                if 2 <= y.data <= MAX_DEGREE:
                    base, value = self._number(False), self._real(x)
                    product = f"(* {' '.join([base] * int(y.data))})"
                    self._lines.append(f"(assert (and (= {base} {value}) (= {name} {product})))")
        return name

    def _either(self, condition: Term, then: Term, otherwise: Term) -> None:
        self._assert((~condition | then) & (condition | otherwise))


def _rational(value: fmpq) -> str:
    size = f"{abs(value.p)}.0" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {size})" if value < 0 else size
