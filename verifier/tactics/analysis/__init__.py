"""Derivatives, trends, extrema and quantifiers."""
