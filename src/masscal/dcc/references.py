"""The weights of a certificate as a job's references."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from masscal._core import assess
from masscal.calibration.references import (
    corrected_differences_note,
    prefers_masses_without_air,
    unused_uncertainties,
)
from masscal.calibration.statements import corrects_buoyancy
from masscal.dcc.certificate import Certificate, Item, Stated
from masscal.dcc.vocabulary import PROPERTIES
from masscal.errors import InputError
from masscal.job import Correlation, Job, Weight
from masscal.job.climate import awaits_air, completed_in_air, is_in_air
from masscal.job.places import place

_MASS, _CONVENTIONAL = "correction_mg", "conventional_correction_mg"


def _plain(name: str) -> str:
    return "".join(name.split()).casefold()


def _match(weight: Weight, where: str, certificate: Certificate) -> Item | None:
    def known_as(name: str | None) -> list[Item]:
        items = certificate.items
        exact = [item for item in items if name in item.identifiers]
        return exact or [i for i in items if name and _plain(name) in map(_plain, i.identifiers)]

    by_serial = known_as(weight.serial_number)
    by_name = [i for i in certificate.items if i.name == weight.name] or known_as(weight.name)
    # The weights of a set may share its serial number.
    found = [item for item in by_serial if item in by_name] or by_serial or by_name
    if by_serial:
        found = [item for item in found if item.nominal_mg == weight.nominal_mg] or found
    if len(found) > 1:
        raise InputError(
            f"{where}: {weight.name!r} matches {len(found)} items of {certificate.source[0]}. Fill "
            "in the column 'serial number' to say which one it is."
        )
    if not found:
        return None
    item = found[0]
    if weight.serial_number and item.serial_number and not by_serial:
        raise InputError(
            f"{where}: {weight.name!r} has the serial number {weight.serial_number!r}, but "
            f"{item.serial_number!r} in {certificate.source[0]}."
        )
    if not math.isclose(item.nominal_mg, weight.nominal_mg, rel_tol=1e-15):
        raise InputError(
            f"{where}: {weight.name!r} has another nominal mass in {certificate.source[0]}, which "
            f"states {item.nominal_mg / 1e3:.12g} g. Check the weight's name and nominal mass."
        )
    if weight.correction_mg is not None or weight.conventional_correction_mg is not None:
        raise InputError(
            f"{where}: {weight.name!r} has a correction here and in {certificate.source[0]}; leave "
            "it empty here."
        )
    return item


def _matches(job: Job, certificate: Certificate) -> dict[int, Item]:
    found = {
        row: item
        for row, weight in enumerate(job.weights)
        if weight.role == "reference"
        and (item := _match(weight, place(job, "weights", row), certificate))
    }
    if not found:
        raise InputError(
            f"{place(job, 'weights')}: no reference is an item of {certificate.source[0]} "
            f"({', '.join(repr(item.name) for item in certificate.items)}). Give it the item's "
            "name, or one of its identifications in the column 'serial number'."
        )
    if len(set(map(id, found.values()))) < len(found):
        raise InputError(
            f"{place(job, 'weights')}: two references are the same item of {certificate.source[0]}."
        )
    return found


def _size(body: Item | Weight) -> Any:
    return body.volume_cm3 or body.density_kg_m3


def _states_jointly(certificate: Certificate, item: Item) -> bool:
    """Whether it says how the mass depends on the volume."""
    if item.correction_mg is None or not certificate._corrects_buoyancy:
        return False
    size = _size(item)
    if size is None or not size.u:
        return (item.correction_mg._key,) * 2 in certificate._covariances
    return (item.correction_mg._key, size._key) in certificate._covariances


def _kind(job: Job, certificate: Certificate, items: Mapping[int, Item]) -> str:
    """Whether to take the masses or the conventional masses.

    The choice holds for all references, because covariances are stated only within one kind.

    A mass found in air rests on the volume that was assumed, and weighing in air again takes that
    error back out. Unless their covariance is stated, the conventional mass is the better input: it
    is almost independent of the volume.
    """
    if is_in_air(job):
        convertible = all(_size(item) or _size(job.weights[row]) for row, item in items.items())
        joint = all(_states_jointly(certificate, item) for item in items.values())
        mass_first = joint or not convertible
    else:
        mass_first = prefers_masses_without_air(job)
    for field in (_MASS, _CONVENTIONAL) if mass_first else (_CONVENTIONAL, _MASS):
        if all(getattr(item, field) for item in items.values()):
            return field
    raise InputError(
        f"{certificate.source[0]}: it states only the mass of some references and only the "
        "conventional mass of others. Enter one of the two kinds in the job."
    )


def _properties(weight: Weight, where: str, item: Item, kind: str) -> dict[str, Stated]:
    """What the weight takes over, by the names of the model's inputs."""
    taken = {}
    for name, known in PROPERTIES.items():
        stated, is_size = getattr(item, known.field), name in ("volume", "density")
        if stated is None or (is_size and stated is not _size(item)):
            continue
        own = getattr(weight, known.field), getattr(weight, f"u_{known.field}", None)
        has_own = (_size(weight) if is_size else own[0]) is not None
        if not has_own or own in ((stated.value, stated.u), (stated.value, None)):
            taken[name] = stated
        elif kind == _MASS:
            raise InputError(
                f"{where}: the certified mass of {weight.name!r} rests on {known.field} = "
                f"{stated.value} with u = {stated.u}; leave the weight's {name} empty here."
            )
    return taken


def _doubts(job: Job, certificate: Certificate, item: Item, kind: str) -> Iterator[str]:
    mass, conventional, size = item.correction_mg, item.conventional_correction_mg, _size(item)
    if not is_in_air(job):
        if kind == _MASS and certificate._corrects_buoyancy and not corrects_buoyancy(job):
            yield (
                f"the mass of '{item.name}' is used, but this job does not correct for buoyancy, "
                "so its results hold only for weights of the same density."
            )
        return
    if not certificate._corrects_buoyancy:
        yield f"'{item.name}' was calibrated without a buoyancy correction, but this job makes one."
    elif kind == _MASS and not _states_jointly(certificate, item):
        yield (
            f"it does not say how the mass of '{item.name}' is correlated with its volume, so the "
            "two count as independent."
        )
    elif mass and conventional and size:
        volume = size.value if item.volume_cm3 else (item.nominal_mg + mass.value) / size.value
        excess = volume - item.nominal_mg / assess.CONVENTIONAL_DENSITY_KG_M3
        u_volume = (size.u or 0) * volume / size.value
        air = assess.CONVENTIONAL_AIR_KG_M3
        gap = mass.value - assess.CONVENTIONAL_FACTOR * conventional.value - air * excess
        if abs(gap) > 2 * max(mass.u or 0, conventional.u or 0, air * u_volume, 1e-9):
            yield (
                f"the mass, conventional mass and volume of '{item.name}' contradict each other by "
                f"{abs(gap):.2g} mg."
            )


def _correlations(certificate: Certificate, inputs: Mapping[str, Stated]) -> Iterator[Correlation]:
    for (first, one), (second, other) in combinations(inputs.items(), 2):
        covariance = certificate._covariances.get((one._key, other._key))
        if covariance and one.u and other.u:
            value = covariance / one.u / other.u
            if abs(value) > 1 + 1e-6:
                raise InputError(
                    f"{certificate.source[0]}: the covariance of '{first}' and '{second}' would be "
                    f"a correlation of {value:.3g}."
                )
            if abs(value) > 1e-15:
                value = max(-1.0, min(1.0, value))
                yield Correlation(first, second, value, origin=certificate.source[0])


def with_references(job: Job, certificate: Certificate) -> Job:
    """A job whose references take their corrections from a certificate.

    A reference is the item that has its serial number or else its name. Its properties, such as
    its volume, come along, with every covariance that the certificate states between them.
    """
    items = _matches(job, certificate)
    if awaits_air(job) and all(map(_size, items.values())):
        return completed_in_air(job, lambda in_air: with_references(in_air, certificate))
    kind = _kind(job, certificate, items)
    in_air = is_in_air(job) or (corrects_buoyancy(job) and kind == _MASS)
    weights, doubts = list(job.weights), list[str]()
    names = [weights[row].name for row in items]
    notes = list(unused_uncertainties(job, names, certificate.source[0]))
    if in_air and not is_in_air(job) and any(map(_size, items.values())):
        notes.append(corrected_differences_note(names))
    masses: dict[str, Stated] = {}
    properties: dict[str, Stated] = {}
    for row, item in items.items():
        weight, stated = weights[row], getattr(item, kind)
        changes: dict[str, Any] = {kind: stated.value, "u_correction_mg": stated.u}
        masses[weight.name] = stated
        for name, one in _properties(weight, place(job, "weights", row), item, kind).items():
            changes |= zip(PROPERTIES[name].fields, (one.value, one.u), strict=False)
            if in_air or not PROPERTIES[name].needs_air:
                properties[f"{name} of {weight.name}"] = one
        weights[row] = replace(
            weight,
            dof=stated.dof if math.isfinite(stated.dof) else None,
            calibrated=weight.calibrated or certificate.date,
            certificate=certificate.number or weight.certificate,
            serial_number=weight.serial_number or item.serial_number,
            **changes,
        )
        doubts += _doubts(job, certificate, item, kind)
    if math.isnan(certificate.covariance(list(masses.values())).sum()):
        doubts.append(
            f"it states no covariances between {', '.join(masses)}. Weights of one calibration "
            "are usually correlated; they count as independent unless the table 'correlations' "
            "says otherwise."
        )
    notes += (f"{certificate.source[0]}: {text}" for text in doubts)
    return replace(
        job,
        weights=tuple(weights),
        correlations=(*job.correlations, *_correlations(certificate, masses | properties)),
        warnings=(*job.warnings, *certificate.warnings, *notes),
        sources=(*job.sources, certificate.source),
    )
