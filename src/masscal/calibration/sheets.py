"""The released layout of a calibration's workbook and CSV file, for other programs."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

import numpy as np

from masscal.arrays import Floats
from masscal.calibration.estimates import coefficients_of
from masscal.calibration.records import Estimate, WeightResult
from masscal.calibration.statements import method_statements
from masscal.io.sheets import RESULT_HEADER
from masscal.view.sections import Sheet

if TYPE_CHECKING:
    from masscal.calibration.result import Calibration

FORMAT = "masscal-result-table/1"


def _figures(one: Estimate | None) -> Sequence[object]:
    if one is None:
        return [None] * 5
    return one.correction_mg, one.u_mg, one.dof, one.coverage_factor, one.expanded_u_mg


def _results(result: "Calibration") -> list[list[object]]:
    figures = [*RESULT_HEADER[3:], "dof", "k", "expanded u [mg]"]
    rows: list[list[object]] = [
        [
            *RESULT_HEADER[:3],
            *figures,
            *(f"conventional {title}" for title in figures),
            *("class", "mpe [mg]", "conforms", "all checks passed"),
        ]
    ]
    for one in (*result.weights, *result.combinations):
        weight = one if isinstance(one, WeightResult) else None
        verdict = weight.conformity if weight else None
        assessed = verdict and (verdict.accuracy_class, verdict.mpe_mg, verdict.conforms)
        rows.append(
            [
                *(one.name, weight.role if weight else "combination", one.nominal_mg),
                *_figures(one),
                *_figures(weight.conventional if weight else None),
                *(assessed or [None] * 3),
                result.passed,
            ]
        )
    return rows


def _conventional_covariance(result: "Calibration") -> Floats:
    """NaN, an empty cell, for a weight without a conventional mass."""
    known = np.array([weight.conventional is not None for weight in result.weights])
    return np.where(np.outer(known, known), result.conventional_covariance_mg2, np.nan)


def csv_sheet(result: "Calibration") -> Sheet:
    """One table: a row for each weight and combination, with its covariance with each weight."""
    sums = [coefficients_of(row, result.names)[1] for row in result.job.combinations]
    covariance = np.vstack([result.covariance_mg2, *(row @ result.covariance_mg2 for row in sums)])
    blank = np.full((len(sums), len(result.names)), np.nan)
    matrices = np.hstack([covariance, np.vstack([_conventional_covariance(result), blank])])
    header, *rows = _results(result)
    for kind in ("covariance", "conventional covariance"):
        header += [f"{kind} with {name} [mg2]" for name in result.names]
    filled = ([*row, *cells, FORMAT] for row, cells in zip(rows, matrices.tolist(), strict=True))
    return [[*header, "format"], *filled]


def _matrix(corner: str, names: Sequence[str], matrix: Floats) -> Sheet:
    rows = zip(names, matrix.tolist(), strict=True)
    return [(corner, *names), *((name, *row) for name, row in rows)]


def _records(records: Sequence[object]) -> Sheet:
    keys = [field.name for field in fields(records[0])] if records else []  # type: ignore[arg-type]
    header = [key.replace("_mg", " [mg]").replace("_", " ") for key in keys]
    return [header, *([getattr(record, key) for key in keys] for record in records)]


def _certified(result: "Calibration") -> Sheet:
    """What a certificate states beyond the sheet `results`, whose layout is fixed."""
    header = ["name", "certified U [mg]", "conventional certified U [mg]", "U of the verdict [mg]"]
    rows: list[list[object]] = [[*header, "acceptance limit [mg]", "probability", "outcome"]]
    for one in result.weights:
        if one.role == "unknown" and one.certified_u_mg is not None:
            keys = ("certified_u_mg", "acceptance_limit_mg", "probability", "outcome")
            conventional = one.conventional and one.conventional.certified_u_mg
            verdict = (getattr(one.conformity, key, None) for key in keys)
            rows.append([one.name, one.certified_u_mg, conventional, *verdict])
    return rows


def _budget(estimates: Sequence[Estimate]) -> Sheet:
    sources = list(dict.fromkeys(source for one in estimates for source in one.budget_mg2))
    rows = ((one.name, *map(one.budget_mg2.get, sources)) for one in estimates)
    return [("variance [mg2]", *sources), *rows]


def workbook_sheets(result: "Calibration") -> dict[str, Sheet]:
    names = result.names
    tables: dict[str, Sheet] = {
        "results": _results(result),
        "warnings": [("warning",), *((text,) for text in result.warnings)],
        "certified": _certified(result),
        "covariance": _matrix("[mg2]", names, result.covariance_mg2),
        "conventional covariance": _matrix("[mg2]", names, _conventional_covariance(result)),
        "correlation": _matrix("[1]", names, result.correlation),
        "budget": _budget((*result.weights, *result.combinations)),
        "conventional budget": _budget([w.conventional for w in result.weights if w.conventional]),
        "checks": _records(result.checks),
        "residuals": _records(result.residuals),
    }
    about = [("format", FORMAT), ("title", result.job.settings.title), ("method", result.method)]
    about += [("note", text) for text in method_statements(result)]
    if trials := result.monte_carlo:
        columns = {"name": names, "mean [mg]": trials.mean, "u [mg]": trials.u}
        if ends := trials.symmetric:
            columns |= {"low [mg]": ends.low, "high [mg]": ends.high}
        tables["monte carlo"] = [list(columns), *zip(*columns.values(), strict=True)]
        tables["monte carlo covariance"] = _matrix("[mg2]", names, trials.covariance)
        # As text, since a spreadsheet's number cannot hold every seed.
        about += [(key, str(getattr(trials, key))) for key in ("trials", "seed", "coverage")]
    about += [*result.software.items()]
    about += [(f"SHA-256 of {path}", digest) for path, digest in result.job.sources]
    tables["about"] = [("key", "value"), *about]
    return {name: rows for name, rows in tables.items() if len(rows) > 1}
