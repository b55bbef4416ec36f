"""The peak force of an impact, from which the safe speeds follow."""

from math import sqrt
from typing import NamedTuple


class Arm(NamedTuple):
    """The arm along one direction, as a model of an impact after which the controller halts.

    mass        the effective mass m at the TCP, kg
    bandwidth   the position loop's ω, rad/s; the servo's stiffness is kp = 3 m ω²
    period      T, the time that a reading takes to show a change, s
    delay       the sensor's further delay, s
    """

    mass: float
    bandwidth: float
    period: float
    delay: float

    def impedance(self, stiffness: float) -> float:
        """Z, N·s/m: an impact at the speed v, on a contact of this stiffness k, N/m, adds about the force Z v.

            Z = min(k T, √(k m)) + (T + delay) / (1 / k + 1 / kp)

        The first term is the blow of the arm's mass, which on a soft contact is cut short by the halt.
        The second is the servo's push until the halt.
        """
        servo_stiffness = 3 * self.mass * self.bandwidth**2
        blow = min(stiffness * self.period, sqrt(stiffness * self.mass))
        return blow + (self.period + self.delay) / (1 / stiffness + 1 / servo_stiffness)
