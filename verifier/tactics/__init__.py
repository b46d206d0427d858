"""Proof search. A bug here can cost a proof, never make a false one."""
