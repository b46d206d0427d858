"""Float and high-precision evaluation. Nothing here decides a verdict."""
