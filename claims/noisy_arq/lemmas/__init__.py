"""Steps that several proofs share. They are proved like the claims, but are not in the paper."""
