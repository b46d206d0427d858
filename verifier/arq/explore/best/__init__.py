"""Conjectures about optima: proved by a design that matches another, or decided by certified bounds."""
