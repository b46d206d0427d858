"""Certified optima: `unbeaten` bounds every design within a budget, and `attained` exhibits a good one."""

from verifier.arq.certified.designs import Attained, attained
from verifier.arq.certified.optima import Bracket, brackets
from verifier.arq.certified.reduction import unbeaten
from verifier.arq.certified.setting import Setting, Uncertifiable

__all__ = ["Attained", "Bracket", "Setting", "Uncertifiable", "attained", "brackets", "unbeaten"]
