"""An export of MC Link as jobs: one for the weights as returned, and one for them as found."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_args

from masscal.calibration import maximum_permissible_error_mg
from masscal.errors import InputError
from masscal.importers.mclink_file import Node, steps_of
from masscal.io.spelling import quoted
from masscal.job import (
    AirSettings,
    Balance,
    CertificateSettings,
    Contact,
    Correlation,
    Job,
    Reading,
    ReadingSettings,
    Sequence,
    Settings,
    Weight,
)
from masscal.job.tables import AccuracyClass
from masscal.view.cells import nominal_text

STATES = {
    "as left": "TestWeightCalibrationAsReturned",
    "as found": "TestWeightCalibrationAsFound",
}
# The variance of one cycle's difference, in variances of one reading.
_CYCLE_VARIANCE = {"ABA": 1.5, "ABBA": 1.0}
# For each quantity of the air: its field and unit in a job, and those of its uncertainty.
_AIR = {
    "AirTemperature": ("temperature_c", "°C", "u_temperature_k", "K"),
    "AirPressure": ("pressure_pa", "Pa", "u_pressure_pa", "Pa"),
    "Humidity": ("humidity_percent", "%", "u_humidity_percent", "%"),
}


class Stated(NamedTuple):
    """The file's own conventional correction of one weight, and its U."""

    name: str
    correction_mg: float | None
    expanded_u_mg: float | None


def _class_of(node: Node) -> Any:
    found = node.text("Class").upper()
    return found if found in get_args(AccuracyClass) else None


def _label(nominal_mg: float, mark: str) -> str:
    # A plus would join two weights, and a # would start a comment.
    mark = mark.replace("+", "&").replace("#", "no.")
    return nominal_text(nominal_mg).replace(" ", "") + " " * bool(mark.strip("*")) + mark


def _density(node: Node) -> dict[str, Any]:
    """MC Link gives 70 kg/m³ for steel, which is half of R 111's 140, so it is a standard u."""
    density = node.number("Density", "kg/m3") or None
    u = node.number("DensityUncertainty", "kg/m3") if density else None
    return {"density_kg_m3": density, "u_density_kg_m3": u}


@dataclass
class Conversion:
    """Collects the tables of one job, run by run."""

    calibration: Node
    accepted_deviation_mg: float | None
    weights: list[Weight] = field(default_factory=list)
    references: dict[str, Weight] = field(default_factory=dict)
    balances: dict[str, Balance] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    sequences: list[Sequence] = field(default_factory=list)
    correlations: list[Correlation] = field(default_factory=list)
    u_air: dict[str, float] = field(default_factory=dict)
    stated: list[Stated] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def _unique(self, name: str) -> str:
        taken = {weight.name.casefold() for weight in (*self.weights, *self.references.values())}
        number, unique = 1, name
        while unique.casefold() in taken:
            number += 1
            unique = f"{name} ({number})"
        return unique

    def add(self, weight_set: Node, run: Node) -> None:
        nominal_mg = run.required("Nominal", "mg")
        name = self._unique(label := _label(nominal_mg, run.text("WeightID")))
        if name != label:
            self.notes.append(
                f"The file has more than one run of '{label}'. They were taken as different "
                "weights. If they are one weight, give their readings the same load."
            )
        if run.text("Class") and not _class_of(run):
            self.notes.append(
                f"The class {quoted(run.text('Class'))} is not one of OIML R 111, so the job "
                "judges the weights against the file's tolerances instead."
            )
        self.weights.append(
            Weight(
                name,
                nominal_mg,
                accuracy_class=_class_of(run),
                serial_number=weight_set.text("SerialNumber") or None,
                manufacturer=weight_set.text("Manufacturer") or None,
                material=run.text("AlloyOrMaterial") or None,
                tolerance_mg=None if _class_of(run) else run.number("Tolerance", "mg") or None,
                **_density(run),
            )
        )
        self._add_readings(run, {"A": self._reference(run), "B": name})
        unrounded = run.number(
            "ConventionalMassCorrectionUnrounded", "mg", "ConventionalMassCorrectionUnit"
        )
        self.stated.append(Stated(name, unrounded, run.number("ExpandedMassUncertainty", "mg")))

    def _add_readings(self, run: Node, loads: dict[str, str]) -> None:
        name, (kind, steps) = loads["B"], steps_of(run)
        comparator = run.entry("MassComparator", self.calibration.all("MassComparators/*"))
        if self.accepted_deviation_mg is None and len(steps) == len(kind):
            hint = comparator.text("Description")
            raise run.fault(
                f"'{name}' was weighed in one cycle, which shows no scatter, and MC Link does not "
                "export the comparator's standard deviation. Give that of one cycle with "
                "--accepted-deviation, for example --accepted-deviation 0.03mg."
                + (f" The comparator's description says {quoted(hint)}." if hint else "")
            )
        balance = self._balance(comparator, kind, min(step.digit_mg for step in steps))
        self.sequences.append(Sequence(name, "aba" if kind == "ABA" else "abba", balance=balance))
        air = self._air(run)
        for number, step in enumerate(steps, 1):
            self.readings.append(Reading(name, (loads[step.load],), step.indication_mg, **air))
            if step.is_repeat:
                first, second = (f"indication of {name}, reading {n}" for n in (number - 1, number))
                self.correlations.append(Correlation(first, second, 1.0))

    def _air(self, run: Node) -> dict[str, Any]:
        climate = {part: run.number(name, unit) for name, (part, unit, *_) in _AIR.items()}
        if None in climate.values() or not climate["pressure_pa"]:
            return {"air_density_kg_m3": run.number("AirDensity", "kg/m3") or None}
        for name, (*_, part, unit) in _AIR.items():
            if u := run.number(f"{name}Uncertainty", unit, f"{name}Unit"):
                self.u_air[part] = max(u, self.u_air.get(part, 0.0))
        return climate | {"co2_ppm": run.number("CO2", "ppm") or None}

    def _balance(self, comparator: Node, kind: str, digit_mg: float) -> str:
        name = " ".join(filter(None, map(comparator.text, ("Model", "SerialNumber"))))
        name = name or f"comparator {comparator.text('Index')}"
        accepted = self.accepted_deviation_mg
        of_reading = accepted and accepted / math.sqrt(_CYCLE_VARIANCE[kind])
        if earlier := self.balances.get(name):
            digit_mg = min(digit_mg, earlier.resolution_mg or digit_mg)
            of_reading = of_reading and max(of_reading, earlier.accepted_reading_deviation_mg or 0)
        self.balances[name] = Balance(
            name, digit_mg, of_reading, accepted, indicates="conventional"
        )
        return name

    def _reference(self, run: Node) -> str:
        node = run.entry("ReferenceWeight", self.calibration.all("ReferenceWeights/*"))
        if known := self.references.get(node.text("Index")):
            return known.name
        nominal_mg = node.required("NominalWeight", "mg")
        name = self._unique(f"ref {_label(nominal_mg, node.text('WeightId'))}")
        sets = self.calibration.all("ReferenceWeightSets/*")
        own = [one for one in sets if one.text("SerialNumber") == node.text("SerialNumber")]
        self.references[node.text("Index")] = Weight(
            name,
            nominal_mg,
            "reference",
            conventional_correction_mg=node.required("ConventionalMassError", "mg"),
            u_correction_mg=self._u_of_reference(node, name, nominal_mg),
            calibration_air_density_kg_m3=self._air_at_calibration(node, name),
            calibrated=own[0].date("LastCalibrationDate") if own else None,
            serial_number=node.text("SerialNumber") or None,
            certificate=node.text("CertificateNumber") or None,
            **_density(node),
        )
        return name

    def _u_of_reference(self, node: Node, name: str, nominal_mg: float) -> float:
        if expanded := node.number("ExpandedMassErrorUncertainty", "mg"):
            return expanded / 2
        accuracy_class = _class_of(node)
        mpe_mg = accuracy_class and maximum_permissible_error_mg(nominal_mg, accuracy_class)
        if not mpe_mg:
            raise node.fault(
                f"'{name}' has neither an ExpandedMassErrorUncertainty nor a class of OIML R 111. "
                "Enter its uncertainty in MC Link and export again."
            )
        self.notes.append(
            f"The file gives no uncertainty for '{name}', so the job has MPE/√3 of its class "
            f"{accuracy_class}, which is far larger than a certificate's. Enter the certified "
            "value in the column 'u correction' of the weights."
        )
        return float(mpe_mg) / math.sqrt(3)

    def _air_at_calibration(self, node: Node, name: str) -> float | None:
        """Operators type this figure freely. 0 means that they did not."""
        density = None
        with suppress(InputError):
            density = node.number("AirDensityAtCalibration", "kg/m3")
        if density and 0.6 < density < 1.4:
            return density
        if density != 0 and (text := node.text("AirDensityAtCalibration")):
            self.notes.append(
                f"The air density at the calibration of '{name}' is {quoted(text)}, which was not "
                "used. Enter it in the column 'calibration air density' of the weights."
            )
        return None

    def job(self) -> Job:
        node = self.calibration
        first_day, date = node.date("StartDate"), node.date("EndDate")
        certificate = CertificateSettings(
            number=node.text("CertificateNumber"),
            responsible=node.text("CalibratedBy"),
            first_day=first_day if first_day != date else None,
        )
        readings = ReadingSettings(
            repeatability="accepted" if self.accepted_deviation_mg else "pooled",
            # The balance may be tared between cycles, so there is no drift to follow through them.
            scatter="cycles",
        )
        u_air: dict[str, Any] = self.u_air
        return Job(
            weights=(*self.weights, *self.references.values()),
            readings=tuple(self.readings),
            sequences=tuple(self.sequences),
            balances=tuple(self.balances.values()),
            correlations=tuple(self.correlations),
            settings=Settings(
                date=date,
                air=AirSettings(**u_air),
                readings=readings,
                certificate=certificate,
                customer=_customer(node),
            ),
        )

    def assumptions(self) -> Iterator[str]:
        """What the file lacks, with the name of its place in the job."""
        if not self.accepted_deviation_mg:
            yield (
                "The repeatability comes from the file's few cycles, so the coverage factors are "
                "large. Give the comparator's known standard deviation with --accepted-deviation."
            )
        lacking = [f"air.{part}" for *_, part, _ in _AIR.values() if part not in self.u_air]
        if lacking and any(reading.pressure_pa for reading in self.readings):
            yield (
                "The file gives no uncertainties for the climate's sensors. Enter them in the "
                f"settings {', '.join(lacking)}."
            )
        if not self.calibration.date("EndDate"):
            yield "The file has no date of the form 31.12.2026. Enter the setting 'date'."


def _customer(calibration: Node) -> Contact:
    for owner in calibration.all("ContactOwner"):
        city = (owner.all("City") or [owner])[0]
        country = city.text("Country")
        return Contact(
            name=owner.text("Company"),
            street=owner.text("Address"),
            post_code=city.text("ZipCode"),
            city=owner.text("City"),
            country=country if re.fullmatch("[A-Z]{2}", country) else "",
            email=owner.text("EMail"),
            phone=owner.text("PhoneNumber"),
        )
    return Contact()


def conversions(root: Node, accepted_deviation_mg: float | None) -> dict[str, Conversion]:
    """For each state in which the file has runs."""
    calibrations = root.all("WeightSetCalibration")
    if root.element.tag != "WeightSetCalibrationExport" or len(calibrations) != 1:
        raise InputError(
            "this is XML, but not MC Link's export of one calibration of a weight set."
        )
    found: dict[str, Conversion] = {}
    for state, tag in STATES.items():
        for weight_set in calibrations[0].all("TestWeightSet"):
            for run in weight_set.all(f"TestWeightCalibrations/{tag}"):
                empty = Conversion(calibrations[0], accepted_deviation_mg)
                found.setdefault(state, empty).add(weight_set, run)
    if not found:
        raise InputError("this export holds no calibration of a weight.")
    return found
