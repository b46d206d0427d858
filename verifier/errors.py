"""Errors that reach the user."""

from verifier.kernel.errors import VerifierError

__all__ = ["InputError", "ProofError", "SoundnessAlarm", "VerifierError"]


class InputError(VerifierError):
    """Bad input. The message names the place and the cause; the command line exits with code 2."""


class ProofError(VerifierError):
    """A step of a written proof failed. The message shows its goal."""


class SoundnessAlarm(VerifierError):
    """A witness contradicts a theorem, so the kernel or an evaluator is wrong. It stops the run."""
