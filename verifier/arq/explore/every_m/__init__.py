"""Conjectures for every M: one theorem with M free, or a counterexample at some M."""
