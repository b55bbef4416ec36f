"""Matches names that differ only in case, spaces, hyphens and underscores."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from ..errors import bad_value


def folded(name: object) -> str:
    return re.sub(r"[\s_-]+", "_", str(name).strip()).casefold()


def respelt(name: Any, valid: Collection[Any]) -> Any:
    """Returns the valid name that matches `name`, if exactly one does; otherwise `name` itself."""
    if not isinstance(name, str) or name in valid:
        return name
    matches = [known for known in valid if folded(known) == folded(name)]
    return matches[0] if len(matches) == 1 else name


def with_keys_respelt(data: Mapping[Any, Any], valid: Collection[str]) -> dict[Any, Any]:
    result = {}
    for key, value in data.items():
        if (known := respelt(key, valid)) in result:
            raise bad_value(str(key), f"'{known}' is given twice, in two spellings; remove one")
        result[known] = value
    return result
