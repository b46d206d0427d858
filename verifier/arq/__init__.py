"""Noisy ARQ over block-fading channels."""
