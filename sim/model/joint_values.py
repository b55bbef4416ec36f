"""The types of a parameter that has one value a joint."""

from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator, ValidationInfo

from ...assets.frames import Array
from ..input.units import Dimension
from ..input.value_types import ARRAY_SCHEMA, AS_LIST, NOT_NEGATIVE, described_dimensions, read_vector


def _per_joint(*dimensions: Dimension) -> Any:
    """Returns a validator for (n,) values. `dimensions` are revolute, then prismatic; by default the description's."""

    def read(value: Any, info: ValidationInfo) -> Array:
        robot = (info.context or {})["robot"]
        kinds = dimensions or described_dimensions()
        by_joint: list[Dimension] = [kinds[-1 if is_prismatic else 0] for is_prismatic in robot.prismatic]
        return read_vector(value, by_joint, spread=True)

    return PlainValidator(read)


def _within_limits(q: Array, info: ValidationInfo) -> Array:
    (info.context or {})["robot"].require_within_limits(q)
    return q


# The type of a parameter with one value for each joint, (n,), which may be given as one number for all.
PerJoint = Annotated[Array, _per_joint(), AS_LIST, ARRAY_SCHEMA]
JointEfforts = Annotated[Array, _per_joint("torque", "force"), AS_LIST, ARRAY_SCHEMA]
JointChanges = Annotated[Array, _per_joint("angle", "length"), AS_LIST, ARRAY_SCHEMA]
JointDistances = Annotated[JointChanges, NOT_NEGATIVE]
JointPositions = Annotated[JointChanges, AfterValidator(_within_limits)]
