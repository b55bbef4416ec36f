"""URDFs of robots, tools and fixtures, with the data that URDF cannot hold."""

from pathlib import Path
from typing import Literal

__all__ = ["asset_names", "urdf_path"]

Kind = Literal["robots", "tools", "fixtures"]


def asset_names(kind: Kind) -> list[str]:
    """The names of the built-in assets of one kind."""
    return sorted(path.stem for path in (Path(__file__).parent / kind).glob("*.urdf"))


def urdf_path(kind: Kind, name: str) -> Path:
    """Where a built-in asset's URDF is. A robot's other data stands beside it, in a .toml file."""
    return Path(__file__).parent / kind / f"{name}.urdf"
