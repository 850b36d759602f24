import datetime
from dataclasses import asdict

from masscal import selftest
from masscal.cli import flags, runner
from masscal.environment import software_versions
from masscal.view import Facts, Findings, Notice, Section, View


@runner.command(flags.REPORT, strict=True)
def command(run: runner.Run) -> runner.Answer:
    """Check that this installation gives the published and recorded results.

    The output has the date and the versions, so you can file it as evidence. The exit status is 1
    if a check fails.

    \b
    Example:
      masscal selftest > selftest.txt
    """
    run.protect()
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    software, outcomes = software_versions(), list(selftest.run())
    failed = [one.name for one in outcomes if not one.passed]
    facts = [
        Facts(
            {
                "passed" if one.passed else "FAILED": one.name,
                "expected": one.expected,
                "found": one.found,
            }
        )
        for one in outcomes
    ]
    view = View(
        f"masscal self-test, {now}",
        ", ".join(map(" ".join, software.items())),
        [Section("Checks", lambda: facts)],
        Findings(failed, otherwise=Notice("passed", f"All {len(outcomes)} checks passed")),
    )
    keys = {"format": "masscal-selftest/1", "time": now, "software": software, "passed": not failed}
    return runner.Answer(None, view, keys | {"checks": [*map(asdict, outcomes)]})
