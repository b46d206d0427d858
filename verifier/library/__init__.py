"""General lemmas, proved and not assumed, for any paper's proofs to `use`."""
