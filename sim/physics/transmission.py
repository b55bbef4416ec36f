"""What PyBullet's joints lack: rotor inertia, and friction that acts on it."""

import numpy as np

from ...assets.frames import Array, pin
from ..model import Robot

_MOST_GUESSES = 200


class Transmission:
    """Turns the efforts at the joints into those that PyBullet must apply to the bare links.

    The links get τ − A·a, where A is the rotor inertia and a the coming step's acceleration by Pinocchio.
    Contacts and joint stops are unknown until the step is over, so the prediction uses the last step's:
    whatever effort explains the acceleration that PyBullet then gave. That is first order in the step,
    like the integrator, and exact under a steady load.
    """

    def __init__(self, robot: Robot, step: float) -> None:
        self._step, self._rotor, self._coulomb = np.array(step), robot.rotor_inertia, robot.coulomb_friction
        self._model, self._links = robot.pinocchio_model(), robot.pinocchio_model()
        self._links.armature = np.zeros(robot.dof)
        self._data, self._links_data = self._model.createData(), self._links.createData()
        self._viscous = robot.viscous_friction if robot.viscous_friction.any() else None
        self._sticks = bool(self._coulomb.any())
        self._predicts = self._sticks or bool(self._rotor.any())
        self._last: tuple[Array, Array, Array] | None = None
        self._slip = np.zeros(robot.dof)

    def link_efforts(self, q: Array, dq: Array, effort: Array, pushed: Array | None, free: bool) -> Array:
        """(n,). `pushed` is Jᵀw for a wrench that PyBullet itself will apply in this step.

        `free` promises that neither a contact nor a stop can act in it, which spares the next step some work.
        """
        if self._viscous is not None:
            effort = effort - self._viscous * dq
        if not self._predicts:
            return effort
        total = effort if pushed is None else effort + pushed
        if self._last:
            last_q, last_dq, last_known = self._last
            observed = (dq - last_dq) / self._step
            total = total + (pin.rnea(self._links, self._links_data, last_q, last_dq, observed) - last_known)
        acceleration = pin.aba(self._model, self._data, q, dq, total)
        if self._sticks:
            mobility = pin.computeMinverse(self._model, self._data, q).reshape(len(q), -1)
            dry = self._dry_friction(dq + self._step * acceleration, self._step * mobility)
            effort, acceleration = effort + dry, acceleration + mobility.dot(dry)
        applied = effort - self._rotor * acceleration
        self._last = None if free else (q, dq, applied if pushed is None else applied + pushed)
        return applied

    def _dry_friction(self, free_speed: Array, response: Array) -> Array:
        """The efforts f, within ±coulomb, that stop each joint in this step or else oppose its motion.

        The speeds will be free_speed + response · f. Starting from the last step's guess at which joints slip and
        which way, the first wrong one is changed until none is (Murty's rule). PyBullet's own friction motors
        would see the links' inertia without the rotors', and hold a light wrist far too long.
        """
        slip, most = self._slip, self._coulomb
        friction = -slip * most
        for _ in range(_MOST_GUESSES):
            stuck, friction = slip == 0, -slip * most
            if stuck.any():
                system = np.where(stuck[:, None], response, np.eye(len(slip)))
                friction = np.linalg.solve(system, np.where(stuck, -free_speed, friction))
            wrong = np.where(
                stuck, abs(friction) > most, slip * (free_speed + response.dot(friction)) < -1e-14
            )
            if not wrong[joint := wrong.argmax()]:
                break
            slip[joint] = -np.sign(friction[joint]) if stuck[joint] else 0
        return friction
