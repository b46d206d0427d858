"""Interval branch and bound, with Taylor forms and expansions at contacts, singular ends and infinity."""

from verifier.tactics.boxes.branching import by_boxes

__all__ = ["by_boxes"]
