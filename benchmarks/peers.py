"""Puts a statement to a peer. Z3 and cvc5 get each function as they offer it, or through exp.

A solver is asked only for a point at which the hypotheses hold and the conclusion fails. Unlike the verifier,
it need not show that the conclusion is defined, nor that the hypotheses can hold.
"""

from fractions import Fraction
from importlib import import_module

from verifier.kernel.certificate import Statement
from verifier.kernel.definedness import fails
from verifier.kernel.terms import Term, make

PEERS = ("sympy", "z3", "cvc5")
_MAX_EXPONENT = 1000
_SHARED = {
    **{op: op for op in ["and", "or", "not", "ite", "sin", "cos", "tan"]},
    **{"add": "+", "sub": "-", "neg": "-", "mul": "*", "div": "/", "implies": "=>", "iff": "="},
    **{"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=", "ne": "distinct"},
}
_OWN = {
    "z3": {"exp": "(^ euler {})", "atan": "(atan {})", "pi": "pi"},
    "cvc5": {"exp": "(exp {})", "atan": "(arctan {})", "pi": "real.pi"},
}


class Unsupported(Exception):
    """The solver has no way to state this term."""


class Script:
    def __init__(self, statement: Statement, solver: str) -> None:
        self._own, self._lines, self._names = _OWN[solver], list[str](), dict[Term, str]()
        self._assert(statement.context & fails(statement.show))
        self.text = "\n".join(self._lines)

    def _assert(self, formula: Term) -> None:
        self._lines.append(f"(assert {self._write(formula)})")

    def _unknown(self, term: Term) -> str:
        name = f"v{len(self._names)}"
        self._lines.append(f"(declare-const {name} {'Int' if term.integer else 'Real'})")
        self._names[term] = f"(to_real {name})" if term.integer else name
        return self._names[term]

    def _write(self, term: Term) -> str:
        op, args = term.op, term.args
        if term in self._names:
            return self._names[term]
        if op in _SHARED:
            return f"({_SHARED[op]} {' '.join(map(self._write, args))})"
        if op in self._own:
            return self._own[op].format(*map(self._write, args))
        if op in ("true", "false", "num"):
            return _numeral(term.data) if op == "num" else op
        if op == "pow" and args[1].op == "num" and args[1].integer:
            return self._power(args[0], int(args[1].data))
        if (equal := _rewritten(term)) is not None:
            return self._write(equal)
        condition = _meaning(term)
        name = self._unknown(term)
        if condition is not None:
            self._assert(condition)
        return name

    def _power(self, base: Term, exponent: int) -> str:
        if abs(exponent) > _MAX_EXPONENT:
            raise Unsupported("pow")
        product = f"(* 1.0 1.0 {' '.join([self._write(base)] * abs(exponent))})"
        return product if exponent >= 0 else f"(/ 1.0 {product})"


def _numeral(value: Fraction) -> str:
    size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def _rewritten(term: Term) -> Term | None:
    match term.op, term.args:
        case "abs", (x,):
            return make("ite", x >= 0, x, -x)
        case (("min" | "max"), (x, y)):
            return make("ite", x <= y if term.op == "min" else x >= y, x, y)
        case (("sinh" | "cosh"), (x,)):
            return (make("exp", x) + (1 if term.op == "cosh" else -1) * make("exp", -x)) / 2
        case "tanh", (x,):
            return 1 - 2 / (make("exp", 2 * x) + 1)
        case "pow", (x, y) if y.op != "num":
            at_zero = make("ite", make("eq", y, 0), 1, 0)
            return make("ite", make("eq", x, 0), at_zero, make("exp", y * make("log", x)))
    return None


def _meaning(term: Term) -> Term | None:
    """What pins down the unknown that stands for a term."""
    match term.op, term.args:
        case "var", _ if term.sort == "real":
            return None
        case "log", (x,):
            return (x <= 0) | make("eq", make("exp", term), x)
        case "sqrt", (x,):
            return (x < 0) | ((term >= 0) & make("eq", term**2, x))
        case "pow", (x, y):
            return (x < 0) | ((term >= 0) & make("eq", term**y.data.denominator, x**y.data.numerator))
        case "floor", (x,):
            return (term <= x) & (x < term + 1)
    raise Unsupported(term.op)


def ask(solver: str, statement: Statement) -> str:
    """The answer "proved", "refuted" or "unknown". There is no time limit: run it where it can be killed."""
    if solver == "sympy":
        return import_module("by_sympy").ask(statement)
    try:
        text = Script(statement, solver).text
    except Unsupported:
        return "unknown"
    answer = _ask_z3(text) if solver == "z3" else _ask_cvc5(text)
    return {"unsat": "proved", "sat": "refuted"}.get(answer, "unknown")


def _ask_z3(text: str) -> str:
    import z3

    solver = z3.Solver()
    solver.from_string(text)
    return str(solver.check())


def _ask_cvc5(text: str) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    kind = "IRA" if " Int)" in text else "RA"
    functions = any(word in text for word in ("(exp", "(sin", "(cos", "(tan", "(arctan", "real.pi"))
    solver.setLogic(f"QF_N{kind}{'T' if functions else ''}")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "claim")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    return str(solver.checkSat())
