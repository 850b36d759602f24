"""Figures that others have published, or that follow from their data; see docs/validation.md."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import masscal.schemes
from masscal.selftest import cases


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    # As printed, separated by spaces.
    printed: str
    tolerance: float
    compute: Callable[[], Iterable[float]]

    @property
    def expected(self) -> str:
        return f"{self.printed} ± {self.tolerance:g}"

    def check(self) -> tuple[str, bool]:
        pairs = list(zip(self.compute(), self.printed.split(), strict=True))
        found = (f"{value:.{len(text.partition('.')[2]) + 1}f}" for value, text in pairs)
        return " ".join(found), all(
            abs(value - float(text)) <= self.tolerance for value, text in pairs
        )


def _best_scheme() -> Iterable[float]:
    problem = masscal.schemes.Problem(
        [1000, 500, 200, 200, 100, 100], weighings=12, loss="relative"
    )
    return [masscal.schemes.design(problem).scheme.loss]


def _palencar() -> Iterable[float]:
    result = masscal.calibrate(cases.palencar())
    return result["5"].correction_mg, result.combination("5 + 2 + 1").u_mg


FIGURES = (
    Figure(
        "CENAM table 7, OLS corrections [mg]",
        "-0.118 0.007 -0.010 -0.048 -0.150",
        0.003,
        lambda: masscal.calibrate(cases.cenam(), "ols").corrections_mg[1:],
    ),
    Figure(
        "CENAM table 5, WLS corrections [mg]",
        "-0.117 0.000 -0.004 -0.060 -0.138",
        0.003,
        lambda: masscal.calibrate(cases.cenam(), "wls").corrections_mg[1:],
    ),
    Figure(
        "CENAM table 4, orthogonal corrections [mg]",
        "-0.118 0.009 -0.012 -0.039 -0.159",
        0.003,
        lambda: masscal.calibrate(cases.cenam(), "orthogonal").corrections_mg[1:],
    ),
    Figure(
        "CENAM table 7, Monte Carlo u [mg]",
        "0.029 0.025 0.025 0.007 0.007",
        0.0005,
        lambda: masscal.monte_carlo(cases.cenam(0.00125), coverage=None, method="ols").u_mg[1:],
    ),
    Figure(
        "CENAM data, Gauss-Markov corrections, recomputed [mg]",
        "-0.116062065 0.000512419 -0.001497891 -0.059960574 -0.137062009",
        1e-9,
        lambda: masscal.calibrate(cases.cenam()).corrections_mg[1:],
    ),
    Figure(
        "CENAM data, chi-squared, recomputed",
        "59.003799",
        1e-6,
        lambda: [masscal.calibrate(cases.cenam()).fit.chi2],
    ),
    Figure("CENAM eq. 20, the least relative loss of 12 weighings", "26", 1e-12, _best_scheme),
    Figure(
        "Palenčár et al., z1 and u(500 + 200 + 100), recomputed [mg]",
        "1.0675 0.0610",
        5e-5,
        _palencar,
    ),
    Figure(
        "Chander table 13, WS1 corrections [mg]",
        "0.627793 0.368955 -0.091165 0.142575 0.121172",
        2e-6,
        lambda: masscal.calibrate(cases.vsl()).corrections_mg[1:],
    ),
    Figure(
        "Chander table 13, WS1 u [mg]",
        "0.001183 0.000553 0.000581 0.000475 0.000473",
        2e-6,
        lambda: masscal.calibrate(cases.vsl()).u_mg[1:],
    ),
    Figure(
        "CIPM-2007 at 20 °C, 101325 Pa and 50 % [kg/m3]",
        "1.199314",
        5e-7,
        lambda: [masscal.air_density(20, 101325, 50)],
    ),
    Figure(
        "JCGM 101 example 9.3, u in first order [mg]",
        "0.0539",
        5e-5,
        lambda: cases.jcgm_101_mass().first_order().u,
    ),
    Figure(
        "JCGM 101 example 9.3, u by Monte Carlo [mg]",
        "0.0755",
        2e-4,
        lambda: masscal.monte_carlo(cases.jcgm_101_mass(), coverage=None).u,
    ),
)
