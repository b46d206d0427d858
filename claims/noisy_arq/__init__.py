"""The claims of "On Noisy ARQ in Block-Fading Channels", by Makki, Graell i Amat and Eriksson."""
