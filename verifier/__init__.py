"""Proves or refutes inequalities among logs, sums and probabilities."""
