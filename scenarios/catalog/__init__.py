"""The built-in scenario files. Each one's first line is a comment that says what it shows."""

from pathlib import Path


def built_in_scenarios() -> dict[str, Path]:
    paths = sorted(Path(__file__).parent.glob("*.yaml"), key=lambda path: path.stem)
    return {path.stem: path for path in paths}


def summary(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
