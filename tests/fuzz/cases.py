"""A generated statement, and the pieces of text that the generators share."""

import re
from dataclasses import dataclass, field

CLOSED_FORM = re.compile(r"\{(.*?) := (.*?)\}")
INTEGERS = ("n", "m")
SAMPLES = 14
SIMPLE = ["0", "1", "2", "3", "-1", "-2", "1/2", "1/3", "-1/2", "3/2", "5", "0.1", "10", "7/4"]
EXOTIC = ["pi", "e", "pi/2", "sqrt(2)", "log(2)", "1e-9", "1e-30", "1e9", "1e30", "-1e12", "710", "-750"]


@dataclass
class Case:
    family: str
    twist: str  # "true" by construction, "random", or how a true statement was damaged
    given: list
    show: str
    points: list = field(default_factory=list)  # samples; each maps names to text
    planted: list = field(default_factory=list)  # contacts, edges and poles, where ties are exact
    random: list = field(default_factory=list)

    def for_verifier(self):
        integers = [
            name
            for name in INTEGERS
            if re.search(rf"\b{name}\b", " ".join([self.show, *self.given, *self.random]))
        ]
        return CLOSED_FORM.sub(r"\1", self.show), self.given, integers

    def for_oracle(self):
        return self.given, CLOSED_FORM.sub(r"(\2)", self.show)


def at(template, argument):
    return template.replace("@", argument if argument.isalnum() else f"({argument})")


def small(rng):
    return f"1e-{rng.choice([1, 2, 3, 5, 8, 12, 15, 17, 20, 25, 40, 80])}"


def inside(rng, variable, low, high):
    """A value in a range, often near an end."""
    if variable in INTEGERS:
        return str(int(low or -6) + rng.choice([0, 1, 2, 3, 4, 5, 6, 7, 8, 13, 40]))
    if low and high:
        share = rng.choice([f"{rng.randint(1, 96)}/97"] * 3 + [small(rng), f"(1 - {small(rng)})"])
        return f"{low} + ({high} - ({low}))*{share}"
    size = f"{rng.randint(1, 40)}/{rng.choice([4, 7, 10])}*1e{rng.choice([0, 0, 0, 0, -1, -3, -12, 1, 2, 7])}"
    return f"{low} + {size}" if low else f"{high} - {size}" if high else rng.choice(["", "-"]) + size
