"""Models whose distributions are known exactly, from nearly linear to strongly curved.

Run this file to print the table of docs/monte-carlo.md: `known_laws.py [SEEDS [TRIALS]]`.
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize, stats

import masscal
from masscal import model as m

COVERAGE = 0.95
FIGURES = ("mean", "u", "low", "high", "shortest low", "shortest high")


class Known(NamedTuple):
    quantity: object
    mean: float
    u: float
    quantile: object

    def exact(self):
        room = 1 - COVERAGE
        under = optimize.minimize_scalar(
            lambda p: self.quantile(p + COVERAGE) - self.quantile(p),
            bounds=(1e-9, room - 1e-9),
            options={"xatol": 1e-12},
        ).x
        ends = [self.quantile(p) for p in (room / 2, 1 - room / 2, under, under + COVERAGE)]
        return self.mean, self.u, *ends


def bent(quantity, law, function):
    """A rising function of one variate. It takes the module with the elementary functions."""

    def expect(of):
        ends = (
            np.clip(law.support(), -3000, 3000) if law.dist.name == "t" else law.interval(1 - 1e-16)
        )
        ends = np.clip(ends, -3000, 3000 if law.dist.name == "t" else 40)
        points = [x for x in (-30, -3, 0, 3, 30) if ends[0] < x < ends[1]]
        return integrate.quad(
            lambda x: of(x) * law.pdf(x),
            *ends,
            points=points,
            epsabs=1e-13,
            epsrel=1e-12,
            limit=200,
        )[0]

    mean = expect(function)
    u = np.sqrt(expect(lambda x: (function(x) - mean) ** 2))
    return Known(function(quantity), mean, u, lambda p: function(law.ppf(p)))


def scaled(x, y, a):
    """x exp(a y) for standard normal x and y, in which Y − L is noise and no function of L."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)

    def below(value):
        return weights @ stats.norm.cdf(value * np.exp(-a * nodes)) / weights.sum()

    def quantile(p):
        return optimize.brentq(lambda value: below(value) - p, -1e4, 1e4, xtol=1e-14)

    return Known(x * m.exp(a * y), 0.0, np.exp(a * a), quantile)


def family(a):
    """Models whose curved part is about `a` times the linear one."""
    x, y = m.normal("x", 0, 1), m.normal("y", 0, 1)
    p, q = m.multivariate_normal(["p", "q"], [0, 0], [[1, -0.5], [-0.5, 1]])
    r, s = (m.rectangular(name, 0, half_width=1) for name in "rs")

    def grown(z):
        return (np.exp(a * z) - 1) / a

    return {
        "normal": bent(x, stats.norm(), grown),
        "product": scaled(x, y, a),
        "correlated": bent(p + q, stats.norm(), grown),
        "rectangular": bent(r, stats.uniform(-1, 2), grown),
        "two rectangles": bent(r + s, stats.triang(0.5, -2, 4), grown),
        "exponential": bent(m.exponential("e", 1), stats.expon(), lambda z: z + a * z * z / 2),
        "t": bent(
            m.student_t("t", 0, 1, dof=8), stats.t(8), lambda z: z + a * np.sqrt(1 + z * z) / 2
        ),
    }


def study(known, seeds, trials):
    """The errors, the stated errors and the plain run's, as arrays of seeds × figures × models."""
    model = m.Model({name: one.quantity for name, one in known.items()})
    exact = np.array([one.exact() for one in known.values()]).T

    def figures(run):
        one, other = run.symmetric, run.shortest
        return (
            [run.mean, run.u, one.low, one.high, other.low, other.high] - exact,
            [
                run.mean_error,
                run.u_error,
                one.low_error,
                one.high_error,
                other.low_error,
                other.high_error,
            ],
        )

    def runs(**how):
        found = [
            figures(masscal.monte_carlo(model, trials, seed, 1, COVERAGE, **how))
            for seed in range(seeds)
        ]
        return np.swapaxes(found, 0, 1)

    return *runs(accelerate=True), runs()[0]


def rms(values, axis=0):
    return np.sqrt(np.mean(np.square(values), axis=axis))


if __name__ == "__main__":
    seeds, trials = (*map(int, sys.argv[1:]), *(200, 20_480)[len(sys.argv) - 1 :])
    print(
        "rms of error over stated error, and then the plain run's variance over this one's:",
        *FIGURES,
    )
    for a in (1e-4, 1e-2, 0.1, 0.5):
        known = family(a)
        errors, stated, plain = study(known, seeds, trials)
        honesty, gains = rms(errors / stated), (rms(plain) / rms(errors)) ** 2
        honesty = np.column_stack([honesty, rms(honesty, 1)])
        gains = np.column_stack([gains, np.median(gains, 1)])
        for at, name in enumerate([*known, "all"]):
            cells = [f"{x:5.2f}" for x in honesty[:, at]] + [f"{x:8.2g}" for x in gains[:, at]]
            print(f"{a:<7g}{name:<15}", *cells)
