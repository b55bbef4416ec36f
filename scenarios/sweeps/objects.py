"""Takes classes and functions to a sweep's workers by value, so that those of a notebook get there too."""

import hashlib
import pickle
from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

import cloudpickle

from ...sim.errors import InputError


def token_for(value: object, objects: dict[str, str]) -> str:
    """A text that stands for it, and changes with it. Its pickle goes into `objects`, under that text."""
    name = getattr(value, "__name__", type(value).__name__)
    try:
        data = cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a sweep's workers ({error}). Put it in a file, as file.py:{name}."
        ) from None
    token = f"{name} (Python object {hashlib.sha256(data).hexdigest()[:8]})"
    objects[token] = b64encode(data).decode()
    return token


def restored(data: Any, objects: Mapping[str, str]) -> Any:
    """Plain data, with the objects in the place of their tokens."""
    if isinstance(data, dict):
        return {key: restored(value, objects) for key, value in data.items()}
    if isinstance(data, list):
        return [restored(item, objects) for item in data]
    return pickle.loads(b64decode(objects[data])) if isinstance(data, str) and data in objects else data
