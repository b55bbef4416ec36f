"""Imports MuJoCo, which is an extra, or says how to get it."""

from importlib import import_module
from typing import Any

from ..errors import InputError

try:
    mujoco: Any = import_module("mujoco")
except ImportError:
    raise InputError(
        'MuJoCo is not installed. In armrig\'s folder, install the extra: pip install ".[mujoco]"'
    ) from None
