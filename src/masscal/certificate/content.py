"""What a certificate says, in the order of ISO/IEC 17025, 7.8. `results.py` has the figures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from masscal.calibration import Calibration
from masscal.calibration.conformity import class_of
from masscal.calibration.statements import corrects_buoyancy, has_buoyancy_in_budget
from masscal.certificate.conformity import conformity_blocks
from masscal.certificate.document import Block, Document, Facts, Section, Table, Text
from masscal.certificate.language import Language
from masscal.certificate.results import result_blocks
from masscal.certificate.tables import Entries, mass_text, table
from masscal.dcc.administration import missing_settings
from masscal.job import Contact, Job, Weight
from masscal.job.climate import climate_ranges, is_air_assumed
from masscal.job.exclusions import used_balances, used_comparisons, used_readings, used_weights

# The key in the catalogue, the unit, its size in the job's unit, and the decimals.
_CLIMATE = {
    "temperature_c": ("temperature", "°C", 1, 2),
    "pressure_pa": ("pressure", "hPa", 100, 1),
    "humidity_percent": ("humidity", "%", 1, 1),
    "dew_point_c": ("dew_point", "°C", 1, 1),
    "air_density_kg_m3": ("air_density", "kg/m³", 1, 4),
}
_CYCLES = {"abba": "ABBA", "aba": "ABA", "rtr": "RTR", "series": "AB1…BnA"}

# The calibrations in order of time, by the catalogue's key for their state. With only one, the key
# is empty.
States = Mapping[str, Calibration]


def _facts(words: Language, values: Mapping[str, str]) -> Facts:
    return Facts([(words(key), value) for key, value in values.items() if value])


def _address(words: Language, contact: Contact) -> list[str]:
    town = f"{contact.post_code} {contact.city}".strip()
    reached = " · ".join(filter(None, (contact.phone, contact.email)))
    return list(filter(None, (contact.street, town, words.country(contact.country), reached)))


def _span(words: Language, first: str, last: str) -> str:
    return (
        words("range", first=first, last=last)
        if first and last and first != last
        else last or first
    )


def _weights(states: States, role: str) -> list[tuple[Job, Weight]]:
    """The weights of this role in any of the jobs. The latest job describes each."""
    found: dict[object, tuple[Job, Weight]] = {}
    for result in reversed(list(states.values())):
        for weight in used_weights(result.job):
            # A reference may have been calibrated again between the two jobs.
            key = (weight.name, weight.certificate if role == "reference" else None)
            if weight.role == role:
                found.setdefault(key, (result.job, weight))
    return list(found.values())


def _sizes(words: Language, weights: Sequence[Weight]) -> str:
    nominals = [weight.nominal_mg for weight in weights]
    return _span(words, mass_text(words, min(nominals)), mass_text(words, max(nominals)))


def _summary(words: Language, states: States, job: Job) -> Facts:
    settings, stated, customer = job.settings, job.settings.certificate, job.settings.customer
    weights = [weight for _, weight in _weights(states, "unknown")]
    key = "weights" if len(weights) > 1 else "one_weight"
    items = words(key, count=str(len(weights)), nominal=_sizes(words, weights))
    days = {
        f"date_{state}" if state else "date": _span(
            words,
            words.date(result.job.settings.certificate.first_day),
            words.date(result.job.settings.date),
        )
        for state, result in states.items()
    }
    place = "" if stated.location == "other" else words(f"at_{stated.location}")
    return _facts(
        words,
        {
            "number": stated.number,
            "replaces": stated.replaces,
            "customer": "\n".join([customer.name, *_address(words, customer)]).strip(),
            "order": stated.order,
            "object": f"{settings.title}\n{items}".strip(),
            "received": words.date(stated.received),
            **days,
            "location": f"{place}\n{stated.site}".strip(),
        },
    )


def _identities(words: Language, weights: Sequence[tuple[Job, Weight]]) -> list[Entries]:
    return [
        Entries(words("weight"), [weight.name for _, weight in weights]),
        Entries(words("nominal"), [mass_text(words, w.nominal_mg) for _, w in weights], True),
        Entries(words("class"), [class_of(job, weight) or "" for job, weight in weights]),
        Entries(words("serial_number"), [weight.serial_number or "" for _, weight in weights]),
    ]


def _items(words: Language, states: States, job: Job) -> Iterator[Block]:
    weights = _weights(states, "unknown")
    name, nominal, *others = _identities(words, weights)
    others += [
        Entries(words("manufacturer"), [weight.manufacturer or "" for _, weight in weights]),
        Entries(words("material"), [weight.material or "" for _, weight in weights]),
    ]
    # What all weights have in common is said once.
    columns = [name, nominal, *others] if len(weights) == 1 else others
    common = [(c.heading, str(c.cells[0])) for c in columns if len(set(c.cells)) == 1]
    stated = job.settings.certificate
    care = _facts(words, {"item_condition": stated.item_condition, "work_done": stated.work_done})
    yield Facts([*(row for row in common if row[1]), *care.rows])
    if differing := [column for column in others if len(set(column.cells)) > 1]:
        yield table("", [name, nominal, *differing])
    elif len(weights) > 1:
        yield Text(words("items_in_results"))


def _is_direct(job: Job) -> bool:
    """Whether each weight was compared only with references."""
    unknown = {weight.name for weight in job.weights if weight.role == "unknown"}
    reference = {weight.name for weight in job.weights if weight.role == "reference"}
    loads: dict[object, list[Iterable[str]]] = {
        at: [row.plus, row.minus] for at, row in enumerate(used_comparisons(job))
    }
    for reading in used_readings(job):
        loads.setdefault(reading.sequence, []).append(reading.load)
    return all(
        any(reference.intersection(load) for load in compared)
        and all(len(unknown.intersection(load)) < 2 for load in compared)
        for compared in loads.values()
    )


def _method_sentences(words: Language, result: Calibration) -> str:
    job = result.job
    sentences = [words("method_direct" if _is_direct(job) else "method_design")]
    cycles = dict.fromkeys(sequence.cycle for sequence in result.sequences)
    if named := [_CYCLES.get(cycle) or words(cycle.replace("-", "_")) for cycle in cycles]:
        sentences.append(words("cycles", cycles=words.listed(named)))
    if not corrects_buoyancy(job):
        effect = "in_uncertainty" if has_buoyancy_in_budget(result) else "neglected"
        sentences += words("no_buoyancy"), words(f"buoyancy_{effect}")
    elif is_air_assumed(job):
        altitude = words.quantity(f"{job.settings.air.altitude_m:g}", "m")
        sentences.append(words("buoyancy_altitude", altitude=altitude))
    elif "pressure_pa" in climate_ranges(job):
        sentences.append(words("buoyancy_formula", formula=job.settings.air.formula.upper()))
    else:
        sentences.append(words("buoyancy"))
    return " ".join(sentences)


def _method(words: Language, states: States, job: Job) -> Iterator[Block]:
    said = {state: _method_sentences(words, result) for state, result in states.items()}
    yield Text(next(iter(said.values()))) if len(set(said.values())) == 1 else _facts(words, said)
    stated = job.settings.certificate
    yield _facts(words, {"procedure": stated.procedure, "deviations": stated.deviations})


def _climate(words: Language, job: Job) -> dict[str, str]:
    ranges, found = climate_ranges(job), {}
    for field, (key, unit, size, decimals) in _CLIMATE.items():
        ends = [words.quantity(f"{end / size:.{decimals}f}", unit) for end in ranges.get(field, ())]
        found[key] = _span(words, *ends) if ends else ""
    return found


def _conditions(words: Language, states: States) -> Iterator[Block]:
    climates = {state: _climate(words, result.job) for state, result in states.items()}
    logged = [key for key, *_ in _CLIMATE.values() if any(c[key] for c in climates.values())]
    if not logged:
        yield Text(words("no_conditions"))
    elif len(states) == 1:
        yield _facts(words, climates[""])
    else:
        columns = [Entries(words(s), [one[key] for key in logged]) for s, one in climates.items()]
        yield table("", [Entries(words("quantity"), list(map(words, logged))), *columns])


def _references(words: Language, standards: Iterable[tuple[Job, Weight]]) -> Table:
    """The weights of a set that share their serial number and their certificate get one row."""
    sets: dict[object, dict[str, tuple[Job, Weight]]] = {}
    for job, one in standards:
        marks = one.serial_number, one.certificate, one.calibrated, class_of(job, one)
        key = marks if one.serial_number and one.certificate else (one.name, marks)
        sets.setdefault(key, {})[one.name] = job, one
    members = [[weight for _, weight in group.values()] for group in sets.values()]
    firsts = [next(iter(group.values())) for group in sets.values()]
    name, nominal, *others = _identities(words, firsts)
    names = [words("set_of", count=str(len(m))) if len(m) > 1 else m[0].name for m in members]
    return table(
        words("references"),
        [
            Entries(name.heading, names),
            Entries(nominal.heading, [_sizes(words, group) for group in members], True),
            *others,
            Entries(words("certificate"), [weight.certificate or "" for _, weight in firsts]),
            Entries(words("calibrated"), [words.date(weight.calibrated) for _, weight in firsts]),
        ],
    )


def _traceability(words: Language, states: States, job: Job) -> Iterator[Block]:
    if statement := job.settings.certificate.traceability:
        yield Text(statement)
    # Where a sum of weights is the reference, its members are the standards. A known difference
    # between equal loads, such as a name for a sum of weights, makes none of them a standard.
    standards = _weights(states, "reference") + [
        (result.job, weight)
        for result in states.values()
        for row, total in zip(result.job.combinations, result.combinations, strict=True)
        for weight in result.job.weights
        if row.role == "reference" and total.nominal_mg and weight.name in (*row.plus, *row.minus)
    ]
    yield _references(words, standards)
    balances = (name for result in states.values() for name in used_balances(result.job))
    yield _facts(words, {"balances": words.names(dict.fromkeys(balances))})


def _reasons(states: States, job: Job) -> list[str]:
    """Why each calibration with a failed check was accepted; empty where the jobs do not say."""
    return [
        (result.job.settings.certificate.accepted or job.settings.certificate.accepted).strip()
        for result in states.values()
        if not result.passed
    ]


def _remarks(words: Language, states: States, job: Job, attached: str) -> Iterator[Block]:
    for reason in filter(None, dict.fromkeys(_reasons(states, job))):
        yield Text(words("accepted", reason=reason))
    if remark := job.settings.certificate.remark:
        yield Text(remark)
    yield Text(f"{words('scope')} {attached}".strip())


def is_draft(result: Calibration, found: Calibration | None) -> bool:
    """Whether a check failed and the job does not say why the result was accepted."""
    return "" in _reasons(_states(result, found), result.job)


def _states(result: Calibration, found: Calibration | None) -> States:
    return {"as_found": found, "as_left": result} if found else {"": result}


def _marks(words: Language, result: Calibration, found: Calibration | None) -> dict[str, str]:
    """Why the document is no valid certificate: a sentence for each mark."""
    marks = {words("draft"): words("draft_notice")} if is_draft(result, found) else {}
    # "customer.city" is a detail of the customer, and "certificate.number" is the number.
    keys = (key.removeprefix("certificate.").split(".")[0] for key in missing_settings(result.job))
    if details := "; ".join(map(words, dict.fromkeys(keys))):
        marks[words("incomplete")] = words("incomplete_notice", details=details)
    return marks


def document(
    words: Language, result: Calibration, found: Calibration | None, attached: str
) -> Document:
    """`found` is the result as found. `attached` is the sentence about the attached files."""
    states, marks = _states(result, found), _marks(words, result, found)
    job, stated = result.job, result.job.settings.certificate
    parts = {
        "items": _items(words, states, job),
        "method": _method(words, states, job),
        "conditions": _conditions(words, states),
        "traceability": _traceability(words, states, job),
        "results": result_blocks(words, states),
        "conformity": conformity_blocks(words, states),
        "remarks": _remarks(words, states, job, attached),
    }
    return Document(
        language=words.code,
        region=words.region,
        paper=stated.paper,
        title=words("title"),
        number=stated.number,
        identity=words("identity", number=stated.number) if stated.number else words("title"),
        page_label=words.parts("page"),
        mark=next(iter(marks), ""),
        notices=list(marks.values()),
        laboratory=job.settings.laboratory.name,
        address=_address(words, job.settings.laboratory),
        accreditation=stated.accreditation,
        summary=_summary(words, states, job),
        sections=[
            Section(words(key), filled)
            for key, blocks in parts.items()
            if (filled := [block for block in blocks if isinstance(block, Text) or block.rows])
        ],
        signature=[
            (words("issued"), words.date(stated.issued)),
            (words("responsible"), f"{stated.responsible}\n{stated.function}".strip()),
            (words("signature"), ""),
        ],
        footer=words("copying"),
        end=words("end"),
    )
