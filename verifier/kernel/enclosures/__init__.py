"""The rules that trust Arb, and the enclosures behind them. Nothing in `logical` depends on these."""
