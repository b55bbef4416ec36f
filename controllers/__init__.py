"""Control laws. Use or subclass a built-in one, or subclass `Controller`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..sim.input.parameters import parameter
from ..sim.model.joint_values import PerJoint
from ..sim.signals import State, Target
from .base import Controller
from .registry import BUILT_IN as _BUILT_IN

if TYPE_CHECKING:
    from .adaptive_impedance import AdaptiveImpedance
    from .admittance import Admittance
    from .cartesian_impedance import CartesianImpedance
    from .cascade import Cascade
    from .constant_torque import ConstantTorque
    from .constant_voltage import ConstantVoltage
    from .door import OpenDoor
    from .hybrid import Hybrid
    from .idle import Idle
    from .impedance import Impedance
    from .inverse_dynamics import InverseDynamics
    from .pd import PD
    from .peg_in_hole import PegInHole, StiffPeg
    from .pid import PID
    from .position import PositionLoop
    from .quay.controller import InsertLock, RemoveLock
    from .twistlock.baselines import FixedAdmittance, StiffPosition, TorqueImpedance
    from .twistlock.controller import TwistLock

__all__ = [
    "PD",
    "PID",
    "AdaptiveImpedance",
    "Admittance",
    "CartesianImpedance",
    "Cascade",
    "ConstantTorque",
    "ConstantVoltage",
    "Controller",
    "FixedAdmittance",
    "Hybrid",
    "Idle",
    "Impedance",
    "InsertLock",
    "InverseDynamics",
    "OpenDoor",
    "PegInHole",
    "PerJoint",
    "PositionLoop",
    "RemoveLock",
    "State",
    "StiffPeg",
    "StiffPosition",
    "Target",
    "TorqueImpedance",
    "TwistLock",
    "parameter",
]


def __getattr__(name: str) -> Any:
    """Imports a controller on first use, because some import SciPy, which takes half a second."""
    for module, law in (place.split(":") for place in _BUILT_IN.values()):
        if law == name:
            return getattr(import_module(module, __name__), law)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
