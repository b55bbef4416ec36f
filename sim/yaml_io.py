"""YAML 1.2 in and out, with the line of every key."""

import io
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, SequenceNode

from .errors import InputError, Key


def parse_yaml(text: str, source: str) -> Any:
    """Plain data. Tags that would build Python objects are refused."""
    try:
        return YAML(typ="safe", pure=True).load(text)
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error)
        where = f"{source}:{mark.line + 1}" if mark else source
        raise InputError(
            f"{where}: this is not valid YAML: {problem}. Check that line and the one before."
        ) from None


def line_of(text: str, key: Key) -> int:
    """The line of a key, or of the nearest section round it that the text does hold."""
    node, line = YAML(typ="safe", pure=True).compose(text), 0
    for part in key:
        if isinstance(node, MappingNode):
            found = [(name, value) for name, value in node.value if name.value == str(part)]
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
