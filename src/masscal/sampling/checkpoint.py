"""The state of a run, and its file: a numpy archive, whose checksums reveal damage."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from masscal.arrays.summary import (
    BLOCK_TRIALS,
    CONTROL_CELLS,
    HALF_BINS,
    ControlSums,
    Histograms,
    Moments,
    Summary,
)
from masscal.errors import InputError
from masscal.io.atomic import write_file

FORMAT = "masscal-checkpoint/1"
# The same with the sums of an accelerated run, which an earlier masscal would lose.
ACCELERATED_FORMAT = "masscal-checkpoint/2"


class State(NamedTuple):
    """Trials from the first on, and what they were drawn from."""

    fingerprint: str
    seed: int
    stream_version: int
    summary: Summary


def save(state: State, path: Path) -> None:
    """Replace the file in one step, so that a crash leaves the previous checkpoint whole."""
    summary = state.summary
    subtrees = [summary.subtrees[block] for block in sorted(summary.subtrees)]
    header = {
        "format": ACCELERATED_FORMAT if summary.is_accelerated else FORMAT,
        "fingerprint": state.fingerprint,
        "seed": state.seed,
        "stream_version": state.stream_version,
        "trials": summary.last,
    }
    arrays = {"header": np.array(json.dumps(header))}
    for field in ("mean", "products", "scatter"):
        arrays[field] = np.array([getattr(moments, field) for moments in subtrees])
    for field in ControlSums._fields if summary.is_accelerated else ():
        arrays[f"control_{field}"] = np.array([getattr(one.control, field) for one in subtrees])
    if summary.histograms:
        arrays |= {name: np.asarray(part) for name, part in summary.histograms._asdict().items()}
    content = io.BytesIO()
    np.savez(content, **arrays)  # type: ignore[arg-type]
    write_file(path, content.getvalue())


def _subtree_sizes(trials: int) -> list[int]:
    blocks, rest = divmod(trials, BLOCK_TRIALS)
    powers = reversed(range(blocks.bit_length()))
    return [BLOCK_TRIALS << k for k in powers if blocks >> k & 1] + ([rest] if rest else [])


def _summary(
    archive: np.lib.npyio.NpzFile, trials: int, outputs: int, accelerated: bool
) -> Summary:
    sizes = _subtree_sizes(trials)
    pairs = outputs * (outputs + 1) // 2

    def floats(name: str, *shape: int) -> np.ndarray:
        array = archive[name].astype(np.float64)
        if array.shape != shape:
            raise ValueError(f"{name} has shape {array.shape}, not {shape}")
        return array

    mean = floats("mean", len(sizes), outputs)
    products, scatter = floats("products", len(sizes), pairs), floats("scatter", len(sizes), pairs)
    controls: list[ControlSums | None] = [None] * len(sizes)
    if accelerated:
        cells = 3 * CONTROL_CELLS * outputs if "counts" in archive else 0
        lengths = zip(ControlSums._fields, (outputs, pairs, pairs, outputs, cells), strict=True)
        parts = [floats(f"control_{name}", len(sizes), length) for name, length in lengths]
        controls = [ControlSums(*sums) for sums in zip(*parts, strict=True)]
    subtrees = {
        sum(sizes[:k]) // BLOCK_TRIALS: Moments(size, mean[k], products[k], scatter[k], controls[k])
        for k, size in enumerate(sizes)
    }
    if "counts" not in archive:
        return Summary(0, trials, subtrees, None)
    counts, first_bin = archive["counts"].astype(np.uint64), int(archive["first_bin"])
    if counts.sum(axis=1).tolist() != [trials] * outputs:
        raise ValueError("its histograms do not hold its trials")
    if not -HALF_BINS <= first_bin <= HALF_BINS - counts.shape[1]:
        raise ValueError("its histograms have bins that do not exist")
    centres, scales, least, most = (floats(name, outputs) for name in Histograms._fields[:4])
    return Summary(0, trials, subtrees, Histograms(centres, scales, least, most, counts, first_bin))


def load(path: Path) -> State | None:
    """The state in a file, or None if there is no such file."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            header = json.loads(str(archive["header"]))
            if (found := header["format"]) not in (FORMAT, ACCELERATED_FORMAT):
                raise ValueError(
                    f"its format is {found!r}; this masscal reads {FORMAT} and {ACCELERATED_FORMAT}"
                )
            summary = _summary(archive, header["trials"], archive["mean"].shape[1], found != FORMAT)
            return State(header["fingerprint"], header["seed"], header["stream_version"], summary)
    except FileNotFoundError:
        return None
    except (
        OSError,
        EOFError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(f"{path}: this is not a usable checkpoint ({error})") from None
