"""Text, LaTeX and SymPy, in and out. SymPy itself is loaded only when one of its expressions is met."""

from verifier.syntax.inputs import read_statement
from verifier.syntax.latex import to_latex
from verifier.syntax.laws import law_name, parse_law
from verifier.syntax.parser import parse, parse_formula, parse_hypotheses
from verifier.syntax.source import suggest
from verifier.syntax.statements import (
    Definition,
    definitions,
    point_to_text,
    statement_to_latex,
    statement_to_text,
)
from verifier.syntax.sympy_in import from_sympy
from verifier.syntax.sympy_out import to_sympy
from verifier.syntax.text import to_text

__all__ = [
    "Definition",
    "definitions",
    "from_sympy",
    "law_name",
    "parse",
    "parse_formula",
    "parse_hypotheses",
    "parse_law",
    "point_to_text",
    "read_statement",
    "statement_to_latex",
    "statement_to_text",
    "suggest",
    "to_latex",
    "to_sympy",
    "to_text",
]
