"""The 13 figures of the paper's Section VII, redrawn from optima computed here."""
