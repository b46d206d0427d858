"""Limits on time and memory, and the settings that give them."""
