"""Finds a controller's class: built in, `file.py:Class`, `module:Class`, or an entry point."""

import inspect
from pathlib import Path

from ..sim.errors import InputError
from ..sim.input.plugins import find_class
from .base import Controller, parameters_of
from .function_law import law_of

BUILT_IN = {
    "adaptive_impedance": ".adaptive_impedance:AdaptiveImpedance",
    "admittance": ".admittance:Admittance",
    "cartesian_impedance": ".cartesian_impedance:CartesianImpedance",
    "cascade": ".cascade:Cascade",
    "constant_voltage": ".constant_voltage:ConstantVoltage",
    "constant_torque": ".constant_torque:ConstantTorque",
    "door": ".door:OpenDoor",
    "hybrid": ".hybrid:Hybrid",
    "idle": ".idle:Idle",
    "impedance": ".impedance:Impedance",
    "inverse_dynamics": ".inverse_dynamics:InverseDynamics",
    "pd": ".pd:PD",
    "peg_in_hole": ".peg_in_hole:PegInHole",
    "peg_position": ".peg_in_hole:StiffPeg",
    "pid": ".pid:PID",
    "policy": ".policy:Policy",
    "position": ".position:PositionLoop",
    "twistlock": ".twistlock.controller:TwistLock",
    "twistlock_admittance": ".twistlock.baselines:FixedAdmittance",
    "twistlock_impedance": ".twistlock.baselines:TorqueImpedance",
    "twistlock_insert": ".quay.controller:InsertLock",
    "twistlock_position": ".twistlock.baselines:StiffPosition",
    "twistlock_remove": ".quay.controller:RemoveLock",
}


def find_controller(name: object, folder: Path = Path()) -> tuple[type[Controller], str]:
    """The class that `name` stands for, and a name that finds it again from any folder."""
    places = {key: f"{__package__}{place}" for key, place in BUILT_IN.items()}
    law, name = find_class(name, folder, Controller, "armrig.controllers.Controller", places, law_of)
    if inspect.isabstract(law):
        raise InputError(f"{law.__name__} needs the method control(self, state, target)")
    try:
        parameters_of(law).model_rebuild()
    except Exception as error:
        message = f"{law.__name__}'s parameters cannot be read from its annotations: {error}"
        raise InputError(message) from error
    return law, name
