"""Reads users' text files, and writes results atomically."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from .encodings import decode
from .notes import note

MOST_MEGABYTES = 100
WHERE_PATHS_START = "a relative path starts from the scenario's folder, or in --set from the current one"


def users_path(name: str, folder: Path) -> Path:
    """The absolute path that a file in `folder` means by `name`, which may have been written on Windows."""
    # Unlike Path's, these functions raise nothing at an unknown ~user or an overlong name.
    as_written, with_slashes = (
        folder / os.path.expanduser(form)  # noqa: PTH111
        for form in (name, name.strip().replace("\\", "/"))
    )
    return (as_written if os.path.exists(as_written) else with_slashes).resolve()  # noqa: PTH110


def read_text(path: Path, most_megabytes: int = MOST_MEGABYTES) -> str:
    """A file's text, however it was encoded, with \\n for its line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(most_megabytes * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > most_megabytes * 10**6:
        raise InputError(
            f"{path}: is over the limit of {most_megabytes} MB for this kind of file. Split or trim it."
        )
    try:
        text, guess = decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}:{line}: cannot tell this file's encoding: it does not read as UTF-8, UTF-16, GBK or "
            "Windows-1252 text. Save it as UTF-8."
        ) from None
    if guess and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        note(
            f"is not UTF-8, and is assumed to be {guess}, which gives '{word[0]}'. If that is wrong, save it as UTF-8.",
            place=str(path),
        )
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch path that takes the place of `path` only once it is written whole."""
    scratch = path.parent / f".{path.stem}.{os.getpid()}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, data: Mapping[str, object]) -> None:
    write_text(path, json.dumps(data, indent=2) + "\n")
