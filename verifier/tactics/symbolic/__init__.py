"""Proof by algebra and calculus. Each method takes a goal and a `Scope`, and gives a theorem or None."""
