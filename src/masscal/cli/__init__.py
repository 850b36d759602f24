"""The command line. Each module in `commands` holds one `command`, loaded only when it is run."""

import ast
import atexit
import gc
import importlib
import pkgutil
import sys
from typing import Any, NoReturn

import click

from masscal.cli import commands
from masscal.cli.terminal import note, prepare_output
from masscal.errors import MasscalError

_NO_MEMORY = (
    "there is not enough memory for this run. Close other programs, use fewer --threads, or "
    "divide the job into smaller ones."
)


def _summary(name: str) -> str:
    """The first line of a command's help. It is read from the source, as importing is slow."""
    tree = ast.parse(pkgutil.get_data(commands.__name__, f"{name}.py") or b"")
    functions = {one.name: one for one in tree.body if isinstance(one, ast.FunctionDef)}
    return str(ast.get_docstring(functions["command"])).partition("\n")[0]


def _stop(message: str, status: int = 2) -> NoReturn:
    note(message)
    sys.exit(status)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, _summary(name)) for name in self.list_commands(ctx)])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            _stop("Interrupted.", 130)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().main(*args, **kwargs)
        except MasscalError as error:
            message = str(error)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else "cannot read or write: "
            message = f"{place}{error.strerror or error}."
        except MemoryError:
            message = _NO_MEMORY
        except ImportError as error:
            # A library is loaded when it is first needed, and may then not fit in memory.
            if "failed to map segment" not in str(error):
                raise
            message = _NO_MEMORY
        # By now the exception has let go of the memory that the run held.
        _stop(f"Error: {message}")


@click.group("masscal", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="masscal")
def cli() -> None:
    """Calibrate sets of weights.

    The exit status is 0 if there is a result, and 1 if you gave --strict and a check failed. It is
    2 if the input is bad, an output cannot be written, or there is not enough memory.

    \b
    Example:
      masscal calibrate examples/kilogram --accelerate --digits 3
    """


def main() -> None:
    # A run makes many objects that last until it ends. Searching them for garbage again and again,
    # and once more at the exit, would take a large part of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    prepare_output()
    cli(prog_name="masscal")
