import click

from masscal import _core
from masscal._core import montecarlo
from masscal.cli import runner
from masscal.embedding import get_cmake_dir
from masscal.environment import software_versions
from masscal.view import Facts, Section, View


@runner.command()
@click.option(
    "--cmake-dir", is_flag=True, help="Print only the folder that find_package(masscal) needs."
)
def command(_: runner.Run, cmake_dir: bool) -> runner.Answer:
    """Show the versions, vector kernels and threads of this installation.

    \b
    Examples:
      masscal info
      cmake -B build -Dmasscal_DIR="$(masscal info --cmake-dir)"
    """
    if cmake_dir:
        folder = get_cmake_dir()
        return runner.Answer(
            None, View(folder), {"format": "masscal-cmake-dir/1", "cmake_dir": folder}
        )
    facts: dict[str, object] = {
        **software_versions(),
        "kernel": _core.chosen_kernel(),
        "available_kernels": _core.available_kernels(),
        "threads": _core.available_threads(),
        "stream_version": montecarlo.STREAM_VERSION,
    }
    shown = {
        name.replace("_", " "): ", ".join(value) if isinstance(value, list) else str(value)
        for name, value in facts.items()
    }
    view = View(sections=[Section("", lambda: [Facts(shown)])])
    return runner.Answer(None, view, {"format": "masscal-info/1", **facts})
