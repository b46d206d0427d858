"""How the steps of this method read in a proof."""

from enum import StrEnum


class Step(StrEnum):
    SUM = "Sum {termwise} over {k}"
    CONTACT = "Sum {termwise} over {k}: with these multipliers, its sides touch at {contact}"
    JENSEN = "Jensen: {f} is {bend}. Take its tangent at {mean}, put {point}, and sum with the weights {w}"
    SCHWARZ = "The Cauchy-Schwarz inequality, since {termwise}"
    EXCHANGE = "Exchange the order of the sums"
    UNKNOWNS = "Take the sums for unknowns, and combine what is known of them"
