"""The trusted core: the only code that can make a Theorem."""

from verifier.kernel import functions, laws  # noqa: F401  (their records complete the language of terms)
