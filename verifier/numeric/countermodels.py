"""Reads the model with which Z3 refused a step of arithmetic."""

from typing import Any

from verifier.kernel.logical.arithmetic import Countermodel
from verifier.kernel.terms import Term


def assignments(found: Countermodel) -> dict[Term, Any]:
    """Z3's value for each atom that the model fixes."""
    model = found.solver.model()
    values = {declaration.name(): model[declaration] for declaration in model.decls()}
    # The script refers to an integer unknown through a cast.
    names = {a: text.removeprefix("(to_real ").removesuffix(")") for a, text in found.script.unknowns.items()}
    return {atom: values[name] for atom, name in names.items() if name in values}
