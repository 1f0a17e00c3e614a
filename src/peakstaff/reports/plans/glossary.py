"""The terms that a plan's page and workbook use. Each is explained where it appears."""

import re

TERMS = {
    "Backtest": "A test of the method on past days, by simulating the queue that their real arrivals would have made.",
    "Burstiness": "How much more arrivals bunch together than purely random (Poisson) ones would.",
    "Erlang": "The classic staffing calculator. It takes arrivals as purely random, and each interval as if it had "
    "always been that busy.",
    "Exponential": "A shape of times in which the end is equally likely at every moment, however long it has been.",
    "Full-time equivalent": "Paid hours over the hours of one full-time person.",
    "Gamma": "A shape of times with fewer very long ones than the lognormal.",
    "Handle time": "The time that one customer takes, from the start of service to the end of any wrap-up.",
    "Held-out": "Past days that a plan was not allowed to see, so that they can test it.",
    "Hyperexponential": "A shape of times that mixes a short kind and a long kind.",
    "Lognormal": "A shape of times with many short ones and a few very long ones, as is usual for calls.",
    "Occupancy": "The share of their time that those serving spend with customers.",
    "Patience": "How long a customer will wait before giving up.",
    "Server": "Someone who is taking customers, and not on a break, in training or absent.",
    "Shrinkage": "The share of paid time that goes on breaks, training and absence.",
    "Standard deviation": "A typical distance from the average.",
    "Weibull": "A shape of times in which the end becomes steadily more, or less, likely as time passes.",
}


def terms_in(text: str) -> dict[str, str]:
    return {term: meaning for term, meaning in TERMS.items() if re.search(rf"\b{term}", text, re.IGNORECASE)}
