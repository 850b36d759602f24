"""What a result records of the software that made it."""

import platform

import numpy

from masscal import _core


def software_versions() -> dict[str, str]:
    return {
        "masscal": _core.version(),
        "compiler": _core.compiler(),
        "python": platform.python_version(),
        "numpy": numpy.__version__,
        # Release 0.1.0 took its quantiles from SciPy, and a released key is never removed.
        "scipy": "not used",
        "platform": f"{platform.system()} {platform.machine()}",
    }
