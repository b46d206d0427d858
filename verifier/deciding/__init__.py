"""The one loop that decides a claim, and the runner that gives it many."""
