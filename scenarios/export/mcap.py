"""Writes a trace as MCAP, which Foxglove and PlotJuggler open."""

import json
from collections.abc import Callable
from math import isfinite
from pathlib import Path
from typing import Any

from ...sim.errors import InputError
from ...sim.input.files import replacing
from ...sim.trace import Trace, blocks
from ..columns import columns_of

Json = dict[str, Any]
# A topic, its schema's name, the schema, and what makes a message of a row's time in ns and values.
Topic = tuple[str, str, Json, Callable[[int, list[Any]], Json]]


def export_mcap(trace: Trace, path: Path) -> None:
    """A topic of JSON messages for each channel, with a field for each column. A pose is on /tf, too."""
    try:
        from mcap.writer import Writer
    except ImportError:
        raise InputError(f"{path}: writing MCAP needs: pip install 'armrig[mcap]'") from None
    with replacing(path) as scratch, scratch.open("wb") as file:
        writer, streams, numbers = Writer(file), [], dict[str, int]()
        writer.start()
        writer.add_metadata("armrig", {"meta": json.dumps(trace.meta)})
        for channel in (name for name in trace if name != "t"):
            for topic, name, schema, message in _topics(trace, channel):
                if topic not in numbers:
                    schema_id = writer.register_schema(name, "jsonschema", json.dumps(schema).encode())
                    numbers[topic] = writer.register_channel(topic, "json", schema_id)
                streams.append((channel, numbers[topic], message))
        for block in blocks(len(trace["t"])):
            times = [round(1e9 * t) for t in trace["t"][block].tolist()]
            rows = {
                channel: trace[channel][block].reshape(len(times), -1).tolist() for channel, _, _ in streams
            }
            for row, time in enumerate(times):
                for channel, number, message in streams:
                    writer.add_message(
                        number, time, json.dumps(message(time, rows[channel][row])).encode(), time
                    )
        writer.finish()


def _topics(trace: Trace, channel: str) -> list[Topic]:
    if channel == "phase":
        names = trace.meta["phases"]
        return [
            (
                "/phase",
                "armrig.phase",
                _record(name={"type": "string"}),
                lambda _, row: {"name": names[row[0]]},
            )
        ]
    units = {name or "value": unit for name, unit in columns_of(trace, channel)}

    # Neither a body nor a logged channel may pose as one of our own frames or topics.
    frame = f"scene/{body}" if (body := channel.removesuffix(".pose")) in ("base", "tcp") else body
    frame = "tcp" if channel == "tcp_pose" else frame
    topic = "/logged/tf" if channel == "tf" else f"/{channel.replace('.', '/')}"

    def plain(_: int, row: list[float]) -> Json:
        return {name: value for name, value in zip(units, row) if isfinite(value)}

    def transform(time: int, row: list[float]) -> Json:
        return {
            "timestamp": dict(zip(("sec", "nsec"), divmod(time, 10**9))),
            "parent_frame_id": "base",
            "child_frame_id": frame,
            "translation": dict(zip("xyz", row)),
            "rotation": dict(zip("xyzw", row[3:])),
        }

    schema = _record(**{name: {"type": "number", "description": unit} for name, unit in units.items()})
    topics: list[Topic] = [(topic, f"armrig.{channel}", schema, plain)]
    if channel == "tcp_pose" or (channel.endswith(".pose") and len(units) == 7):
        topics.append(("/tf", "foxglove.FrameTransform", _TRANSFORM, transform))
    return topics


def _record(**fields: Json) -> Json:
    return {"type": "object", "properties": fields}


_TRANSFORM = _record(
    timestamp=_record(sec={"type": "integer"}, nsec={"type": "integer"}) | {"title": "time"},
    parent_frame_id={"type": "string"},
    child_frame_id={"type": "string"},
    translation=_record(**{axis: {"type": "number"} for axis in "xyz"}),
    rotation=_record(**{axis: {"type": "number"} for axis in "xyzw"}),
)
