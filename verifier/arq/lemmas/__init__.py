"""What holds of the model for every M, for conjectures and written proofs to cite."""
