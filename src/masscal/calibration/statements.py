"""What every document of a calibration says of it in words, so that they all say the same."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from masscal.calibration.records import Estimate
from masscal.job import Combination, Job
from masscal.job.climate import climate_ranges, is_air_assumed, is_in_air
from masscal.view.rounding import significant

if TYPE_CHECKING:
    from masscal.calibration.result import Calibration

METHOD_TITLES = {
    "gauss-markov": "Gauss-Markov",
    "wls": "weighted least squares with Lagrange restraints",
    "ols": "ordinary least squares",
    "orthogonal": "the orthogonal method",
}
CONVENTIONAL_MASS = (
    "The conventional mass is the mass of a body of 8000 kg/m³ that balances the weight in air of "
    "1.2 kg/m³ at 20 °C."
)


def decision_rule(job: Job) -> str:
    """How the verdicts were made, and what they leave out."""
    settings = job.settings.conformity
    guarded = f"if |conventional correction| + w ≤ MPE, with w = {settings.guard_band:g} U"
    text = {
        "r111": "A weight conforms if U ≤ MPE/3 and |conventional correction| + U ≤ MPE "
        "(OIML R 111-1, clause 5).",
        "simple": "A weight conforms if |conventional correction| ≤ MPE (simple acceptance).",
        "guard-band": f"A weight conforms {guarded} (guard band).",
        "ilac-g8": f"A weight passes {guarded}. Beyond that, it has a conditional pass up to the "
        "MPE and a conditional fail up to MPE + w (ILAC-G8).",
    }[settings.rule]
    if settings.uncertainty == "certified":
        text += " Here U is the certified uncertainty, for 95.45 %."
    if any(weight.tolerance_mg for weight in job.weights):
        text += " A weight's own tolerance takes the place of the MPE."
    if settings.requirements == "mass":
        return f"{text} The limits on density, magnetism and surface were not assessed."
    return (
        f"{text} A stated density must also be within the limits of the class. The limits on "
        "magnetism and surface were not assessed."
    )


def states_mass(result: "Calibration") -> bool:
    """False where conventional masses were compared without air, which gives no true mass."""
    job = result.job
    stated = any(w.correction_mg is not None for w in job.weights if w.role == "reference")
    restrained = any(row.role == "reference" for row in job.combinations)
    return is_in_air(job) or restrained or stated


def customer_combinations(result: "Calibration") -> Iterator[tuple[Combination, Estimate]]:
    """The sums and differences that a certificate states: those of the customer's weights alone."""
    items = {weight.name for weight in result.weights if weight.role == "unknown"}
    for row, one in zip(result.job.combinations, result.combinations, strict=True):
        if row.role == "unknown" and items.issuperset((*row.plus, *row.minus)):
            yield row, one


def uncertainty_statement(job: Job) -> str:
    return (
        "The expanded uncertainty U is the standard uncertainty u times the coverage factor k, for "
        f"a coverage probability of {100 * job.settings.coverage:.10g} % at the effective degrees "
        "of freedom (JCGM 100, annex G). The results are correlated, so the uncertainty of a "
        "sum of weights needs their covariances."
    )


def corrects_buoyancy(job: Job) -> bool:
    """Whether masscal corrects it, or the laboratory did before it entered the differences."""
    return is_in_air(job) or job.settings.air.buoyancy == "corrected"


def has_buoyancy_in_budget(result: "Calibration") -> bool:
    """Whether a job without air counts the buoyancy as an uncertainty."""
    return any("buoyancy" in weight.budget_mg2 for weight in result.weights)


def buoyancy_statement(result: "Calibration") -> str:
    job = result.job
    if job.settings.air.buoyancy == "corrected":
        return "The differences were corrected for air buoyancy before they were entered."
    if not is_in_air(job):
        text = "No buoyancy correction was applied, because no air density was given."
        if has_buoyancy_in_budget(result):
            text += " Its effect is included in the uncertainty."
        if not states_mass(result):
            return f"{text} The results are conventional masses, like those of the references."
        if any(weight.conventional for weight in result.weights):
            return f"{text} Mass and conventional mass are taken as equal, as for 8000 kg/m³."
        return text
    if is_air_assumed(job):
        return (
            "Air buoyancy was corrected. The air was not measured, and its density was assumed "
            f"from the altitude of {job.settings.air.altitude_m:g} m."
        )
    if "pressure_pa" in climate_ranges(job):
        formula = job.settings.air.formula.upper()
        return f"Air buoyancy was corrected, with the air density from the {formula} formula."
    return "Air buoyancy was corrected, with the air densities that the job states."


def method_statements(result: "Calibration") -> Iterator[str]:
    """What the fit assumed or estimated."""
    fit = result.fit
    yield (
        f"The corrections were fitted to the comparisons by {METHOD_TITLES[result.method]}. Their "
        "covariance includes every stated source of uncertainty, also the errors that several "
        "comparisons share."
    )
    yield buoyancy_statement(result)
    for basis in ("material", "class"):
        weights = (
            w for w in result.weights if w.assumed_density and w.assumed_density.basis == basis
        )
        if names := ", ".join(weight.name for weight in weights):
            yield f"The density of {names} was assumed from the {basis}."
    if not fit.condition_holds:
        treatment = "adjusts them" if result.method == "gauss-markov" else "holds them fixed"
        yield f"The comparisons also check the references against each other. The fit {treatment}."
    else:
        yield "The references' uncertainty affects the uncertainties, not the corrections."
        if not fit.reduces_to_weighted_fit:
            yield "Errors that several comparisons share also affect the residuals."
    if fit.variance_factor is not None:
        yield f"The estimated variance factor is {significant(fit.variance_factor, 3)}."
    if fit.adjustment_mg is not None:
        yield f"The adjustment term is {significant(fit.adjustment_mg, 3)} mg."
    if (mode := result.job.settings.model.between_sequence) != "stated":
        for balance in result.balances[: 1 if mode == "estimated" else None]:
            which = "" if mode == "estimated" else f" of '{balance.name}'"
            deviation = significant(balance.between_sequence_mg)
            yield f"The estimated between-sequence deviation{which} is {deviation} mg."
