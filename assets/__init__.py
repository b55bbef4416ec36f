"""URDFs of robots, tools and fixtures, with the data that URDF cannot hold."""

import tomllib
from pathlib import Path
from typing import Any, Literal

__all__ = ["asset_names", "urdf_path"]

Kind = Literal["robots", "tools", "fixtures"]


def asset_names(kind: Kind) -> list[str]:
    """Returns the names of the built-in assets of one `kind`: "robots", "tools" or "fixtures"."""
    files = (Path(__file__).parent / kind).iterdir()
    return sorted({path.stem for path in files if path.suffix in (".urdf", ".toml")})


def robot_data(name: str) -> dict[str, Any]:
    """Returns a built-in robot's .toml data. With the key `like`, it inherits the named robot's URDF and data."""
    data = tomllib.loads((Path(__file__).parent / "robots" / f"{name}.toml").read_text(encoding="utf-8"))
    return robot_data(data["like"]) | data if "like" in data else data


def urdf_path(kind: Kind, name: str) -> Path:
    """Returns the path of the URDF of the built-in asset `name`. A robot's other data is beside it, in a .toml file."""
    path = Path(__file__).parent / kind / f"{name}.urdf"
    if not path.exists() and path.with_suffix(".toml").exists():
        return path.with_stem(robot_data(name).get("like", name))
    return path
