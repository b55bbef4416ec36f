"""Reads users' text files, and writes results atomically."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..diagnostics import note
from ..errors import InputError
from .encodings import decode
from .notes import report

MAX_MEGABYTES = 100
WHERE_PATHS_START = "a relative path starts from the scenario's folder, or in --set from the current one"


def users_path(name: str, folder: Path) -> Path:
    """Returns the absolute path for `name`, relative to `folder`. The name may have Windows backslashes or a ~."""
    # Unlike Path's, these functions raise nothing at an unknown ~user or an overlong name.
    as_written, with_slashes = (
        folder / os.path.expanduser(form)  # noqa: PTH111
        for form in (name, name.strip().replace("\\", "/"))
    )
    return (as_written if os.path.exists(as_written) else with_slashes).resolve()  # noqa: PTH110


def read_text(path: Path, max_megabytes: int = MAX_MEGABYTES) -> str:
    """A file's text, however it was encoded, with \\n for its line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(max_megabytes * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > max_megabytes * 10**6:
        message = f"{path}: is over the limit of {max_megabytes} MB for this kind of file. Split or trim it."
        raise InputError(message)
    try:
        text, guess = decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        reason = "it does not read as UTF-8, UTF-16, GBK or Windows-1252 text. Save it as UTF-8."
        raise InputError(f"{path}:{line}: cannot tell this file's encoding: {reason}") from None
    if guess and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        message = f"is not UTF-8, and is assumed to be {guess}, which gives '{word[0]}'."
        report(note("encoding_guess", f"{message} If that is wrong, save it as UTF-8."), place=str(path))
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Writes atomically: yields a temporary path, and renames it to `path` when the block ends without error."""
    temporary = path.parent / f".{path.stem}.{os.getpid()}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, data: Mapping[str, object]) -> None:
    write_text(path, json.dumps(data, indent=2) + "\n")
