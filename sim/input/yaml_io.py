"""Reads and writes YAML 1.2, and finds the line of a key."""

import io
import re
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from ..errors import InputError, Key
from .files import read_text
from .spelling import normalized_name

MAX_YAML_MEGABYTES = 2
MAX_DEPTH = 32
MAX_VALUES = 1_000_000  # with every alias written out


def read_yaml_text(path: Path) -> str:
    return read_text(path, MAX_YAML_MEGABYTES)


def parse_yaml(text: str, source: str) -> Any:
    """Parses YAML into plain data; tags that build Python objects are refused. `source` names it in errors."""
    reader = YAML(typ="safe", pure=True)
    try:
        # The parser takes seconds to get to the bottom of thousands of brackets.
        bracket_depths = accumulate(1 if mark in "[{" else -1 for mark in re.findall(r"[][{}]", text))
        if max(bracket_depths, default=0) > 8 * MAX_DEPTH:
            raise RecursionError
        if (root := reader.compose(_with_plain_spaces(text))) is None:
            return None
        depth, values = _depth_and_size(root, {})
        if depth > MAX_DEPTH:
            raise RecursionError
        if values <= MAX_VALUES:
            return reader.constructor.construct_document(root)
    except RecursionError:
        raise InputError(
            f"{source}: is nested over the limit of {MAX_DEPTH} levels, or an alias holds itself. Flatten it."
        ) from None
    except (YAMLError, ValueError, TypeError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error)
        where = f"{source}:{mark.line + 1}" if mark else source
        message = f"{where}: this is not valid YAML: {problem}. Check that line and the one before."
        raise InputError(message) from None
    raise InputError(f"{source}: its aliases expand past the limit of {MAX_VALUES:,} values. Use fewer.")


def _with_plain_spaces(text: str) -> str:
    """Replaces no-break spaces, which come from word processors and web pages, and are not spaces to YAML."""
    return text.replace("\xa0", " ")


def _depth_and_size(node: Node, known: dict[int, tuple[int, int]]) -> tuple[int, int]:
    """Returns a node's depth, and its number of values with aliases expanded. `known` caches both by node."""
    if id(node) not in known:
        children = node.value if isinstance(node, SequenceNode) else []
        if isinstance(node, MappingNode):
            children = [child for pair in node.value for child in pair]
        sizes = [(0, 0), *(_depth_and_size(child, known) for child in children)]
        known[id(node)] = 1 + max(depth for depth, _ in sizes), 1 + sum(values for _, values in sizes)
    return known[id(node)]


def line_of(text: str, key: Key) -> int:
    """Returns the line number of a key; if the text lacks the key, that of the nearest enclosing section."""
    node, line = YAML(typ="safe", pure=True).compose(_with_plain_spaces(text)), 0
    for part in key:
        if isinstance(node, MappingNode):
            found = [pair for pair in node.value if normalized_name(pair[0].value) == normalized_name(part)]
        elif isinstance(node, SequenceNode) and isinstance(part, int):
            found = [(item, item) for item in node.value[part : part + 1]]
        else:
            found = []
        if not found:
            break
        line, node = found[0][0].start_mark.line, found[0][1]
    return line + 1


def yaml_text(data: Mapping[str, Any]) -> str:
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style, writer.width = None, 110
    writer.representer.sort_base_mapping_type_on_output = False
    writer.representer.ignore_aliases = lambda data: True
    writer.dump(dict(data), text)
    return text.getvalue()
