"""Fit a differential equation to data: the rates of an epidemic, from daily counts of the sick.

The counts are simulated, with 5% noise, from an infection rate of 0.9 and a recovery rate of 0.25 a day.
"""

import numpy as np
from scipy.integrate import odeint

import evoquay as eq

DAYS = np.arange(30)
PEOPLE = 1000


def sick(infection, recovery, first_cases):
    """The SIR model: the number of sick people on each day."""

    def change(state, _day):
        healthy, ill = state
        new_cases = infection * healthy * ill / PEOPLE
        return -new_cases, new_cases - recovery * ill

    return odeint(change, (PEOPLE - first_cases, first_cases), DAYS)[:, 1]


COUNTS = sick(0.9, 0.25, 2) * np.random.default_rng(0).lognormal(0, 0.05, len(DAYS))


def misfit(rates):
    return np.mean((np.log1p(sick(**rates)) - np.log1p(COUNTS)) ** 2)


space = {
    "infection": eq.Real(0.01, 10, log=True),
    "recovery": eq.Real(0.01, 10, log=True),
    "first_cases": eq.Integer(1, 20),
}
found = eq.minimize(misfit, space, evaluations=1000, on_error="skip")
print(found)
