"""The paths in a job: those that its settings name, and those that must not leave with it."""

import re
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from masscal.job.job import Job
from masscal.job.places import place

# The folders of a file that only a message names, such as a table of an earlier job.
_FOLDERS = re.compile(
    r"""(?<![^\s'"(])(?:[^\s'"(/\\]*[/\\])+"""
    r"""(?=[^\s/\\]+\.(?i:csv|tsv|txt|toml|xlsx|json|xml)\b)"""
)


def beside(job: Job, name: str) -> Path:
    """The file that a setting names. A relative path starts at the folder that holds the job."""
    table = place(job, "weights")
    holder = next((Path(path) for path, _ in job.sources if table.startswith(path)), None)
    return (holder.parent if holder else Path()) / name


def file_name(path: str) -> str:
    """The last part of a path that was written on any system."""
    return PureWindowsPath(path).name


def without_folders(job: Job) -> Callable[[str], str]:
    """A function that leaves only the names of the files in a message about this job."""
    paths = sorted({path for path, _ in job.sources}, key=len, reverse=True)
    folders = {f"{path.removesuffix(file_name(path))[:-1] or '.'}: " for path in paths}

    def shorten(text: str) -> str:
        for path in paths:
            text = text.replace(path, file_name(path))
        for folder in folders:
            text = text.removeprefix(folder)
        return _FOLDERS.sub("", text) if "/" in text or "\\" in text else text

    return shorten
