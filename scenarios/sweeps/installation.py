"""Tells one installed armrig from another."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path


def own_folders() -> list[Path]:
    names = ("assets", "sim", "controllers", "scenarios")
    return [Path(import_module(f"armrig.{name}").__path__[0]).resolve() for name in names]


@cache
def fingerprint() -> str:
    """A checksum of the code and the models, since two checkouts may share a version's number."""
    digest = hashlib.sha256()
    for folder in own_folders():
        for file in sorted(folder.rglob("*"), key=Path.as_posix):
            if file.suffix in (".py", ".urdf", ".toml"):
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
