"""The root of every error that the verifier raises on purpose, and the kernel's two."""


class VerifierError(Exception):
    """Carries a message meant for the user."""


class TermError(VerifierError):
    """The parts do not make a term."""


class RuleError(VerifierError):
    """A rule does not apply. This says nothing about whether its conclusion is true."""
