"""Writes a trace as MCAP, which Foxglove and PlotJuggler open."""

import json
from collections.abc import Callable
from math import isfinite
from pathlib import Path
from typing import Any

from ...sim.errors import InputError
from ...sim.input.files import atomic_write
from ...sim.trace import Trace, blocks
from ..columns import columns_of

Json = dict[str, Any]
# A topic, its schema's name, the schema, and a function that makes a message from a time in ns and a row.
Topic = tuple[str, str, Json, Callable[[int, list[Any]], Json]]


def export_mcap(trace: Trace, path: Path) -> None:
    """Writes a topic of JSON messages for each channel, with a field for each column. Poses also go to /tf."""
    try:
        from mcap.writer import Writer
    except ImportError:
        raise InputError(f"{path}: writing MCAP needs: pip install 'armrig[mcap]'") from None
    with atomic_write(path) as scratch, scratch.open("wb") as file:
        writer, streams, topic_ids = Writer(file), [], dict[str, int]()
        writer.start()
        writer.add_metadata("armrig", {"meta": json.dumps(trace.meta)})
        for channel in (name for name in trace if name != "t"):
            for topic, name, schema, message in _topics(trace, channel):
                if topic not in topic_ids:
                    schema_id = writer.register_schema(name, "jsonschema", json.dumps(schema).encode())
                    topic_ids[topic] = writer.register_channel(topic, "json", schema_id)
                streams.append((channel, topic_ids[topic], message))
        for block in blocks(len(trace["t"])):
            times = [round(1e9 * t) for t in trace["t"][block].tolist()]
            rows = {name: trace[name][block].reshape(len(times), -1).tolist() for name, _, _ in streams}
            for row, time in enumerate(times):
                for channel, topic_id, message in streams:
                    payload = json.dumps(message(time, rows[channel][row])).encode()
                    writer.add_message(topic_id, time, payload, time)
        writer.finish()


def _topics(trace: Trace, channel: str) -> list[Topic]:
    if channel == "phase":
        names, schema = trace.meta["phases"], _object_schema(name={"type": "string"})
        return [("/phase", "armrig.phase", schema, lambda _, row: {"name": names[row[0]]})]
    units = {name or "value": unit for name, unit in columns_of(trace, channel)}

    # Neither a body nor a logged channel may take the name of one of armrig's frames or topics.
    frame = f"scene/{body}" if (body := channel.removesuffix(".pose")) in ("base", "tcp") else body
    frame = "tcp" if channel == "tcp_pose" else frame
    topic = "/logged/tf" if channel == "tf" else f"/{channel.replace('.', '/')}"

    def to_fields(_: int, row: list[float]) -> Json:
        return {name: value for name, value in zip(units, row) if isfinite(value)}

    def transform(time: int, row: list[float]) -> Json:
        return {
            "timestamp": dict(zip(("sec", "nsec"), divmod(time, 10**9))),
            "parent_frame_id": "base",
            "child_frame_id": frame,
            "translation": dict(zip("xyz", row)),
            "rotation": dict(zip("xyzw", row[3:])),
        }

    schema = _object_schema(**{name: {"type": "number", "description": unit} for name, unit in units.items()})
    topics: list[Topic] = [(topic, f"armrig.{channel}", schema, to_fields)]
    if channel == "tcp_pose" or (channel.endswith(".pose") and len(units) == 7):
        topics.append(("/tf", "foxglove.FrameTransform", _TRANSFORM, transform))
    return topics


def _object_schema(**fields: Json) -> Json:
    return {"type": "object", "properties": fields}


_TRANSFORM = _object_schema(
    timestamp=_object_schema(sec={"type": "integer"}, nsec={"type": "integer"}) | {"title": "time"},
    parent_frame_id={"type": "string"},
    child_frame_id={"type": "string"},
    translation=_object_schema(**{axis: {"type": "number"} for axis in "xyz"}),
    rotation=_object_schema(**{axis: {"type": "number"} for axis in "xyzw"}),
)
