"""YAML 1.2 in and out, with the line of every key."""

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
from .spelling import folded

MOST_YAML_MEGABYTES = 2
MOST_DEPTH = 32
MOST_VALUES = 1_000_000  # with every alias written out


def read_yaml_text(path: Path) -> str:
    return read_text(path, MOST_YAML_MEGABYTES)


def parse_yaml(text: str, source: str) -> Any:
    """Plain data. Tags that would build Python objects are refused."""
    reader = YAML(typ="safe", pure=True)
    try:
        # The parser takes seconds to get to the bottom of thousands of brackets.
        if _bracket_depth(text) > 8 * MOST_DEPTH:
            raise RecursionError
        if (root := reader.compose(_with_plain_spaces(text))) is None:
            return None
        depth, values = _measure(root, {})
        if depth > MOST_DEPTH:
            raise RecursionError
        if values <= MOST_VALUES:
            return reader.constructor.construct_document(root)
    except RecursionError:
        raise InputError(
            f"{source}: is nested over the limit of {MOST_DEPTH} levels, or an alias holds itself. Flatten it."
        ) from None
    except (YAMLError, ValueError, TypeError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error)
        where = f"{source}:{mark.line + 1}" if mark else source
        raise InputError(
            f"{where}: this is not valid YAML: {problem}. Check that line and the one before."
        ) from None
    raise InputError(f"{source}: its aliases expand past the limit of {MOST_VALUES:,} values. Use fewer.")


def _with_plain_spaces(text: str) -> str:
    """Word processors and web pages leave no-break spaces, which YAML would take for text."""
    return text.replace("\xa0", " ")


def _bracket_depth(text: str) -> int:
    return max(accumulate(1 if mark in "[{" else -1 for mark in re.findall(r"[][{}]", text)), default=0)


def _measure(node: Node, known: dict[int, tuple[int, int]]) -> tuple[int, int]:
    """The depth, and the number of values with aliases written out, in time that goes with the text's size."""
    if id(node) not in known:
        children = node.value if isinstance(node, SequenceNode) else []
        if isinstance(node, MappingNode):
            children = [child for pair in node.value for child in pair]
        sizes = [(0, 0), *(_measure(child, known) for child in children)]
        known[id(node)] = 1 + max(depth for depth, _ in sizes), 1 + sum(values for _, values in sizes)
    return known[id(node)]


def line_of(text: str, key: Key) -> int:
    """The line of a key, or of the nearest section round it that the text does hold."""
    node, line = YAML(typ="safe", pure=True).compose(_with_plain_spaces(text)), 0
    for part in key:
        if isinstance(node, MappingNode):
            found = [(name, value) for name, value in node.value if folded(name.value) == folded(part)]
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
