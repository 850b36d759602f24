"""How a result of an earlier release is repeated, although masscal has since been corrected.

A stored result holds its job with every setting. When a correction changes a default, the choice
becomes a setting, and its earlier value is listed here; the result then verifies to the bit. When
the earlier behaviour was simply wrong, it is listed as a correction, which `verify` names.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from masscal.job import Job


class Correction(NamedTuple):
    # Whether the correction can change the result of this job.
    applies: Callable[[Job], bool]
    explanation: str


# By release: what it did, for each setting that it did not have, as "section.name".
EARLIER_SETTINGS: dict[str, dict[str, object]] = {"0.1.0": {}}
# By release: what has been corrected since.
CORRECTIONS: dict[str, tuple[Correction, ...]] = {"0.1.0": ()}


def with_earlier_settings(job: Mapping[str, Any], release: str) -> dict[str, Any]:
    """The data of a stored job, with the settings that describe what `release` did."""
    settings = dict(job.get("settings", {}))
    for path, value in EARLIER_SETTINGS.get(release, {}).items():
        section, _, name = path.rpartition(".")
        if section:
            settings[section] = {name: value, **settings.get(section, {})}
        else:
            settings.setdefault(name, value)
    return {**job, "settings": settings}


def corrections_since(release: str, job: Job) -> tuple[str, ...]:
    return tuple(one.explanation for one in CORRECTIONS.get(release, ()) if one.applies(job))
