"""What PyBullet's joints lack: rotor inertia, and friction that acts on it."""

import numpy as np

from ...assets.frames import Array, pin
from ..kernels import Kernel, OutRow, Row, floats
from ..model import Robot


class Transmission:
    """Turns the efforts at the joints into those that PyBullet must apply to the bare links.

    The links get τ − A·a, where A is the rotor inertia and a the coming step's acceleration by Pinocchio.
    Contacts and joint stops are unknown until the step is over, so the prediction uses the last step's:
    whatever effort explains the acceleration that PyBullet then gave. That is first order in the step,
    like the integrator, and exact under a steady load.
    """

    def __init__(self, robot: Robot, step: float) -> None:
        self._robot, self._step = robot, step
        self._model, self._data = robot._model, robot._model.createData()
        self._links = robot._model.copy()
        self._links.armature = np.zeros(robot.dof)
        self._links_data = self._links.createData()
        self._rotor = robot.rotor_inertia
        self._viscous = robot.viscous_friction if robot.viscous_friction.any() else None
        self._coulomb = robot.coulomb_friction.tolist() if robot.coulomb_friction.any() else None
        self._predicts = bool(robot.rotor_inertia.any() or self._coulomb)
        self._last: tuple[Array, Array, Array] | None = None
        self._observed, self._total, self._applied = np.zeros((3, robot.dof))
        self._dry = [0.0] * robot.dof

    def link_efforts(self, q: Array, dq: Array, effort: Array, pushed: Array | None, free: bool) -> Array:
        """(n,), valid until the next call. `pushed` is Jᵀw for a wrench that PyBullet itself will apply in this step.

        `free` promises that neither a contact nor a stop can act in it, which spares the next step some work.
        """
        if self._viscous is not None:
            effort = effort - self._viscous * dq
        if not self._predicts:
            return effort
        total = effort if pushed is None else effort + pushed
        if self._last:
            last_q, last_dq, last_known = self._last
            _slope.run(self._observed, dq, last_dq, 1 / self._step)
            needed = pin.rnea(self._links, self._links_data, last_q, last_dq, self._observed)
            _add_unexplained.run(self._total, total, needed, last_known)
            total = self._total
        acceleration = pin.aba(self._model, self._data, q, dq, total)
        if self._coulomb:
            mobility = np.linalg.inv(self._robot.mass_matrix(q))
            dry = self._dry_friction(dq + self._step * acceleration, self._step * mobility, self._coulomb)
            effort, acceleration = effort + dry, acceleration + mobility @ dry
        _less_rotors.run(applied := self._applied, effort, self._rotor, acceleration)
        self._last = None if free else (q, dq, applied if pushed is None else applied + pushed)
        return applied

    def _dry_friction(self, free_speed: Array, response: Array, limits: list[float]) -> Array:
        """The efforts within ±limits that stop each joint in this step, or else oppose its motion.

        Projected Gauss-Seidel on speed = free_speed + response · effort. PyBullet's own friction motors
        would see the links' inertia without the rotors', and hold a light wrist far too long.
        """
        dry = self._dry
        rows = list(zip(free_speed.tolist(), response.tolist(), limits))
        for _ in range(100):
            change = 0.0
            for joint, (free, row, limit) in enumerate(rows):
                speed = free + sum(map(float.__mul__, row, dry))
                new = max(-limit, min(limit, dry[joint] - speed / row[joint]))
                change += abs(new - dry[joint])
                dry[joint] = new
            if change < 1e-10:
                break
        return np.array(dry)


@Kernel
def _slope(slope: OutRow, after: Row, before: Row, rate: float) -> None:
    for joint, (new, old) in enumerate(zip(floats(after), floats(before))):
        slope[joint] = (new - old) * rate


@Kernel
def _add_unexplained(total: OutRow, efforts: Row, needed: Row, known: Row) -> None:
    for joint, (effort, whole, part) in enumerate(zip(floats(efforts), floats(needed), floats(known))):
        total[joint] = effort + (whole - part)


@Kernel
def _less_rotors(applied: OutRow, efforts: Row, rotors: Row, accelerations: Row) -> None:
    for joint, (effort, rotor, ddq) in enumerate(zip(floats(efforts), floats(rotors), floats(accelerations))):
        applied[joint] = effort - rotor * ddq
