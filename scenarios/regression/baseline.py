"""A baseline, and the .npz file that holds it."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from ...assets.frames import Array
from ...sim.errors import InputError, require_format
from ...sim.input.files import atomic_write
from ...sim.trace import DAMAGED_NPZ
from .signals import STATISTICS, window_edges

FORMAT = 1
_MOST_BYTES = 50_000_000  # unpacked; a UR5's takes 0.2 MB


class DamagedBaseline(InputError):
    """The file is not a readable baseline, so `--update` may replace it."""


class Band(NamedTuple):
    """The allowed range of a signal's summary: `centre` ± `tolerance`. Both are (3 statistics, columns, windows)."""

    centre: Array
    tolerance: Array


class Header(BaseModel):
    """A baseline's scalar data. `facts` must match exactly; each of `metrics` is a value and its tolerance."""

    format: int = FORMAT
    rows: int = Field(ge=1, lt=2**40)
    period: float = Field(gt=0, allow_inf_nan=False)
    facts: dict[str, Any]
    metrics: dict[str, tuple[float, float]]
    versions: dict[str, str]
    engine: str = "pybullet"  # the only one when baselines did not name theirs


class Baseline(NamedTuple):
    header: Header
    bands: dict[str, Band]

    def save(self, path: Path) -> None:
        meta = json.dumps({**self.header.model_dump(), "signals": list(self.bands)}).encode()
        arrays: dict[str, Any] = {
            f"band{index}": np.array(band, np.float32) for index, band in enumerate(self.bands.values())
        }
        with atomic_write(path) as scratch, scratch.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, meta=np.array(meta), **arrays)


def load_baseline(path: Path) -> Baseline | None:
    """Reads a baseline, without unpickling anything. Returns None if there is no such file."""
    try:
        with path.open("rb") as stream, np.lib.npyio.NpzFile(stream, allow_pickle=False) as archive:
            if archive.zip is None or sum(item.file_size for item in archive.zip.infolist()) > _MOST_BYTES:
                raise ValueError
            meta = json.loads(archive["meta"].item())
            require_format({"format": int(meta["format"])}, FORMAT, path)
            header = Header.model_validate(meta)
            bands = (_band(archive[f"band{index}"], header.rows) for index in range(len(meta["signals"])))
            return Baseline(header, dict(zip(map(str, meta["signals"]), bands)))
    except InputError:  # a ValueError, but no sign of damage
        raise
    except FileNotFoundError:
        return None
    except (PermissionError, IsADirectoryError, NotADirectoryError) as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check --baselines.") from None
    except (OSError, *DAMAGED_NPZ):
        raise DamagedBaseline(
            f"{path}: this is not an armrig baseline, or it is damaged. Restore it, or replace it with --update."
        ) from None


def _band(array: Array, rows: int) -> Band:
    halves, statistics, columns, windows = array.shape
    fits = columns and (halves, statistics, windows) == (2, len(STATISTICS), len(window_edges(rows)) - 1)
    if not (fits and np.isfinite(array).all() and (array[1] > 0).all()):
        raise ValueError
    return Band(*array.astype(float))
