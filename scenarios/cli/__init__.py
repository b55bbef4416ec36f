"""The command line: parse, call the library, print.

Commands import the library inside their bodies, so that `armrig --help` does not wait for the physics.
"""

import atexit
import gc
import io
import sys
from typing import Annotated, NoReturn

import typer

from . import catalog, compare, export, kinematics, real_arm, regress, run, search, study, sweep
from .exit_guard import guarding_exits
from .options import EXIT_BAD_INPUT

app = typer.Typer(
    help="A testbed for robot-arm control. Start with: armrig run twistlock-open",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(catalog.list_scenarios)
app.command()(catalog.show)
app.command()(run.check)
app.command()(run.run)
app.command()(run.verify)
app.command()(compare.compare)
app.command()(regress.regress)
app.command()(export.export)
app.command()(catalog.schema)
app.command()(sweep.sweep)
app.command()(search.tune)
app.command()(search.stress)
app.command()(real_arm.calibrate)
app.command()(real_arm.excite)
app.command()(real_arm.identify)
app.command()(real_arm.replay)
app.command(context_settings=kinematics.NEGATIVE_NUMBERS)(kinematics.fk)
app.command(context_settings=kinematics.NEGATIVE_NUMBERS)(kinematics.ik)
app.command()(kinematics.teach)
app.command()(study.study)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"armrig {version('armrig')}")
        raise typer.Exit


_Version = Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")]


@app.callback()
def _options(version: _Version = False) -> None: ...


def main() -> None:
    # Imports and plots make many objects and next to no garbage; looking for it takes a tenth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console cannot show every name
    try:
        with guarding_exits():
            app()
    except ValueError as error:
        from ...sim.errors import InputError  # only now, since it loads all of `sim`

        if not isinstance(error, InputError):
            raise
        _refuse(str(error))
    except OSError as error:
        if error.filename is None:
            raise
        _refuse(f"{error.filename}: {error.strerror}. Check the path.")


def _refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(EXIT_BAD_INPUT)
