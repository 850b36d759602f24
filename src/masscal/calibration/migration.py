"""How a result of an earlier release is repeated, although masscal has since been corrected.

A stored result holds its job with every setting. When a correction changes a default, the choice
becomes a setting, and its earlier value is listed here; the result then verifies to the bit. When
the earlier behaviour was simply wrong, it is listed as a correction, which `verify` names.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from masscal.job import Job


class Correction(NamedTuple):
    # Whether the correction can change the result of this job.
    applies: Callable[[Job], bool]
    explanation: str


# By release: what it did, for each setting that it did not have, as "section.name".
EARLIER_SETTINGS: dict[str, dict[str, object]] = {
    "0.1.0": {
        "air.buoyancy": "ignored",
        "conformity.out_of_tolerance": "failure",
        "conformity.requirements": "mass",
        "conformity.uncertainty": "calculated",
        "model.correlated_dof": "joint",
        "model.finite_dof": "normal",
        "model.join_correlated": False,
        "model.reference_errors": "independent",
        "model.rounding": "independent",
        "model.scale_error": "observed",
        "readings.zero": "per-sequence",
        "significance_of": "each-test",
    }
}
# By release: what has been corrected since.
CORRECTIONS: dict[str, tuple[Correction, ...]] = {"0.1.0": ()}


def as_calibrated(job: Job, release: str) -> Job:
    """A stored job, with the settings that describe what `release` did.

    The result keeps the job as it was stored, so calibrating that job gives the corrected result.
    """
    return with_settings(job, EARLIER_SETTINGS[release]) if release in EARLIER_SETTINGS else job


def settings_that_give(job: Job, is_same: Callable[[Job], bool]) -> dict[str, object]:
    """Those settings of an earlier release that the job needs to satisfy `is_same`, if any do."""
    for earlier in EARLIER_SETTINGS.values():
        if is_same(with_settings(job, earlier)):
            needed = earlier
            for path in earlier:
                fewer = {key: value for key, value in needed.items() if key != path}
                needed = fewer if is_same(with_settings(job, fewer)) else needed
            return needed
    return {}


def with_settings(job: Job, values: dict[str, object]) -> Job:
    settings = job.settings
    for path, value in values.items():
        section, _, name = path.rpartition(".")
        changes: dict[str, Any] = {name: value}
        if section:
            changes = {section: replace(getattr(settings, section), **changes)}
        settings = replace(settings, **changes)
    return replace(job, settings=settings)


def corrections_since(release: str, job: Job) -> tuple[str, ...]:
    return tuple(one.explanation for one in CORRECTIONS.get(release, ()) if one.applies(job))
