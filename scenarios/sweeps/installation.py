"""Identifies the installed armrig, so that a sweep can tell if another version ran some of its trials."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path


def package_folders() -> list[Path]:
    names = ("assets", "sim", "controllers", "scenarios")
    return [Path(import_module(f"armrig.{name}").__path__[0]).resolve() for name in names]


@cache
def fingerprint() -> str:
    """Returns a checksum of armrig's code and robot models. Two checkouts may differ and share a version number."""
    digest = hashlib.sha256()
    for folder in package_folders():
        for file in sorted(folder.rglob("*"), key=Path.as_posix):
            if file.suffix in (".py", ".urdf", ".toml"):
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
