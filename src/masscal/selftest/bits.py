"""Checksums of results that must never change. They do not show that the results are right."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

import masscal
from masscal import _core
from masscal.arrays import Floats
from masscal.calibration import METHODS
from masscal.model.model import Backend
from masscal.selftest import cases

# It fills no whole number of blocks.
_TRIALS = 50_001
Computation = Callable[[Backend, int], list[Floats]]


def _fits(backend: Backend, _threads: int) -> list[Floats]:
    results = [masscal.calibrate(cases.cenam(), method, backend=backend) for method in METHODS]
    results.append(masscal.calibrate(cases.made_up_readings(), backend=backend))
    return [part for result in results for part in (result.corrections_mg, result.covariance_mg2)]


def _trials(backend: Backend, threads: int, accelerate: bool = False) -> list[Floats]:
    parts = []
    for source in (cases.cenam(), cases.jcgm_101_mass()):
        run = masscal.monte_carlo(
            source, _TRIALS, 0, threads, 0.95, backend=backend, accelerate=accelerate
        )
        assert run.symmetric is not None
        parts += [run.mean, run.covariance, run.symmetric.low, run.symmetric.high]
    return parts


RECORDED: dict[str, tuple[Computation, str]] = {
    "calibration": (_fits, "fd7744e951eb95ba"),
    "Monte Carlo": (_trials, "7c731c3c1e88bb36"),
    "accelerated Monte Carlo": (partial(_trials, accelerate=True), "3ae91686e547056b"),
}


@contextmanager
def _on_kernel(kernel: str) -> Iterator[None]:
    before = os.environ.get("MASSCAL_SIMD")
    os.environ["MASSCAL_SIMD"] = kernel
    try:
        yield
    finally:
        del os.environ["MASSCAL_SIMD"]
        if before is not None:
            os.environ["MASSCAL_SIMD"] = before


def _check(
    compute: Computation, expected: str, kernel: str, backend: Backend, threads: int
) -> tuple[str, bool]:
    with _on_kernel(kernel):
        # Adding 0 turns −0 into 0.
        numbers = np.concatenate([np.ravel(part) for part in compute(backend, threads)]) + 0.0
    digest = hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]
    return digest, digest == expected


def checks() -> Iterator[tuple[str, str, Callable[[], tuple[str, bool]]]]:
    """Each check's name, the recorded digest, and the function that makes it."""
    for name, (compute, expected) in RECORDED.items():
        check = partial(_check, compute, expected)
        for kernel in _core.available_kernels():
            for threads in (1,) if name == "calibration" else (1, 3):
                where = f"kernel {kernel}" + (f", {threads} threads" if threads > 1 else "")
                yield f"Bits of {name}, {where}", expected, partial(check, kernel, "core", threads)
        yield (
            f"Bits of {name}, numpy reference",
            expected,
            partial(check, "portable", "reference", 1),
        )
