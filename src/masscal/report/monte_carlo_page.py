"""A Monte Carlo run as a section of a page."""

from collections.abc import Iterator

from masscal.report.monte_carlo import monte_carlo_columns, monte_carlo_notes
from masscal.report.pictures import panel_pictures
from masscal.sampling.result import MonteCarlo
from masscal.view.page import Block, Text, table_of


def monte_carlo_blocks(
    trials: MonteCarlo | None, heading: str, owner: object = None
) -> Iterator[Block]:
    """`owner` is the Calibration that holds the trials, and knows its degrees of freedom."""
    from masscal import plots

    if trials is None:
        return
    run = f"{trials.trials} trials with the seed {trials.seed}."
    yield Text(" ".join([run, *monte_carlo_notes(trials)]))
    verdicts = trials.validation.verdicts if trials.validation else ()
    rejected = [at for at, verdict in enumerate(verdicts) if verdict == "rejected"]
    yield table_of("Results by Monte Carlo", monte_carlo_columns(trials, heading), 1, rejected)
    if trials.histograms:
        caption = (
            "The trials (shaded) against the GUM distribution (curve). The solid lines end the "
            "symmetric Monte Carlo interval, and the dashed lines the GUM interval."
        )
        names = [name for name, u in zip(trials.names, trials.u, strict=True) if u]
        yield from panel_pictures(caption, plots.histograms, owner or trials, names)


def refit_findings(trials: MonteCarlo | None) -> tuple[list[str], list[str]]:
    """The failed check and the warnings that a run adds to a regression's."""
    if trials is None:
        return [], []
    failed = trials.failed_checks
    return failed, [f"Monte Carlo: {text}." for text in trials.warnings]
