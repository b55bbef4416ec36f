"""The DC motors and reducers of an arm."""

from collections.abc import Sequence

import numpy as np

from ...assets.frames import Array
from ..input.parameters import Spec, parameter
from ..input.value_types import Number, Torque


class Motor(Spec):
    """One revolute joint's drive, in SI units, on the motor's side of the reducer."""

    resistance: Number = parameter(doc="winding resistance R, Ω", gt=0)
    inductance: Number = parameter(0, "winding inductance L, H", ge=0)
    inertia: Number = parameter(doc="rotor inertia J, kg·m²", gt=0)
    torque_constant: Number = parameter(doc="torque constant Kt, N·m/A", gt=0)
    back_emf: Number | None = parameter(None, "back-EMF constant Ke, V·s/rad; left out: Kt", gt=0)
    max_voltage: Number = parameter(doc="supply voltage, V", gt=0)
    max_current: Number = parameter(doc="current limit, A", gt=0)
    ratio: Number = parameter(doc="gear ratio: motor turns per joint turn", gt=0)
    efficiency: Number = parameter(1, "the reducer's efficiency, 0 to 1", gt=0, le=1)
    encoder_lines: int = parameter(1000, "lines per motor turn, of four counts each", ge=1)
    reducer_torque: Torque | None = parameter(None, "the reducer's rated output torque, N·m", gt=0)
    power: Number | None = parameter(None, "the motor's rated power, W", gt=0)


class Motors:
    """An arm's motor constants, reflected to the joints, as (n,) arrays. `each` holds the `Motor` of each joint.

        L di/dt = v − R i − emf_per_speed · q̇        τ = torque_per_amp · i − rotor_inertia · q̈

    The rotor takes its share of the motor's torque before the reducer loses any, so the joint sees η N² J,
    and an unloaded motor keeps its own time constant, R J / (Kt Ke).
    """

    def __init__(self, each: Sequence[Motor]) -> None:
        self.each = tuple(each)
        self.resistance, self.inductance = self._column("resistance"), self._column("inductance")
        self.max_voltage, self.max_current = self._column("max_voltage"), self._column("max_current")
        ratio, efficiency = self._column("ratio"), self._column("efficiency")
        self.torque_per_amp = efficiency * ratio * self._column("torque_constant")
        self.emf_per_speed = ratio * [motor.back_emf or motor.torque_constant for motor in each]
        self.rotor_inertia = efficiency * ratio**2 * self._column("inertia")
        self.resolution = 2 * np.pi / (4 * self._column("encoder_lines") * ratio)

    def time_constant(self, inertia: Array) -> Array:
        """Returns the mechanical time constants Tm, (n,) in s, for (n,) joint inertias with the rotors, kg·m²."""
        return self.resistance * inertia / (self.torque_per_amp * self.emf_per_speed)

    def steady_current(self, voltage: Array, dq: Array) -> Array:
        """Returns the steady currents, (n,) in A and not limited, at these voltages, V, and joint speeds, rad/s."""
        return (voltage - self.emf_per_speed * dq) / self.resistance

    def _column(self, name: str) -> Array:
        return np.array([getattr(motor, name) for motor in self.each], float)
