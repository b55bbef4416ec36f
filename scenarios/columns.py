"""The name and the unit of each column of a trace."""

from ..sim.trace import Trace

_WRENCH = [*((f"f{axis}", "N") for axis in "xyz"), *((f"t{axis}", "N·m") for axis in "xyz")]
_PARTS = {
    "tcp_pose": [*((axis, "m") for axis in "xyz"), *((f"q{axis}", "1") for axis in "xyzw")],
    "tcp_twist": [*((f"v{axis}", "m/s") for axis in "xyz"), *((f"w{axis}", "rad/s") for axis in "xyz")],
    **dict.fromkeys(("wrench", "wrench_raw", "wrench_true"), _WRENCH),
}
_BODY_PARTS = {("pose", 7): _PARTS["tcp_pose"], ("force", 3): _WRENCH[:3]}


def columns_of(trace: Trace, channel: str) -> list[tuple[str, str]]:
    """The name and unit of each of a channel's columns; a channel of one column has no name."""
    unit, joints, values = trace.meta["units"].get(channel, ""), trace.meta["joint_names"], trace[channel]
    if values.ndim == 1:
        return [("", unit)]
    if parts := _PARTS.get(channel) or _BODY_PARTS.get((channel.partition(".")[2], values.shape[1])):
        return parts
    if trace.meta["frames"].get(channel) == "joints":
        turning, _, sliding = unit.partition(" or ")
        kinds = trace.meta["joint_units"]
        return [(name, sliding if kind == "m" and sliding else turning) for name, kind in zip(joints, kinds)]
    return [(str(number), unit) for number in range(1, values.shape[1] + 1)]
