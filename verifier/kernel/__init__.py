"""The trusted code. Only its rules make theorems.

The modules here say what a statement and a verdict mean. The rules are in `logical` and `enclosures`.
"""

from verifier.kernel import distributions, functions, laws  # noqa: F401  (their records complete the terms)
