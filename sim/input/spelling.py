"""Matches names that differ only in case, spaces, hyphens and underscores."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from ..errors import bad_value


def normalized_name(name: object) -> str:
    return re.sub(r"[\s_-]+", "_", str(name).strip()).casefold()


def match_name(name: Any, valid: Collection[Any]) -> Any:
    """Returns the valid name that matches `name`, if exactly one does; otherwise `name` itself."""
    if not isinstance(name, str) or name in valid:
        return name
    matches = [known for known in valid if normalized_name(known) == normalized_name(name)]
    return matches[0] if len(matches) == 1 else name


def with_matched_keys(data: Mapping[Any, Any], valid: Collection[str]) -> dict[Any, Any]:
    result = {}
    for key, value in data.items():
        if (known := match_name(key, valid)) in result:
            raise bad_value(str(key), f"'{known}' is given twice, in two spellings; remove one")
        result[known] = value
    return result
