"""Puts the arithmetic steps that Z3 accepted to cvc5, a solver that shares no code with it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.util import find_spec

from verifier.errors import InputError
from verifier.limits.workers import Pool

OPINIONS = AGREED, UNDECIDED, CONTRADICTED, CRASHED = ("agreed", "undecided", "contradicted", "crashed")
_SECONDS = 2.0  # for each step
_OVERRUN = 2.0


def require_cvc5() -> None:
    if find_spec("cvc5") is None:
        raise InputError("--cvc5 needs the cvc5 package: run `pip install cvc5`")


def opinions(scripts: Sequence[str], workers: int) -> Iterator[tuple[str, str]]:
    """Each script, with what cvc5 makes of the claim that it has no model."""
    with Pool(lambda index: _ask(scripts[index]), workers, _SECONDS + _OVERRUN) as pool:
        for outcome in pool.run(range(len(scripts))):
            yield scripts[outcome.index], CRASHED if outcome.crash else outcome.value or UNDECIDED


def _ask(script: str) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(int(_SECONDS * 1000)))
    solver.setLogic("QF_NIRA" if " Int)" in script else "QF_NRA")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "step")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    answer = solver.checkSat()
    return AGREED if answer.isUnsat() else CONTRADICTED if answer.isSat() else UNDECIDED
