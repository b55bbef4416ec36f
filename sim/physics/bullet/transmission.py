"""Adds what PyBullet's joints lack: rotor inertia, and friction that acts on it."""

import numpy as np

from ....assets.frames import Array, pin
from ...model import Robot
from ..joint_friction import JointFriction
from .added_inertia import AddedInertia

_MAX_PIVOTS = 200


class Transmission:
    """Turns the efforts τ at the joints into those that PyBullet must apply to its arm, which has no rotors.

    With M the true mass matrix, and M′ the engine's:

        u       = rnea(M′, last q, last q̇, observed q̈) − last applied      what contacts and stops did
        q̈       = aba(M, q, q̇, τ + u)
        applied = rnea(M′, q, q̇, q̈) − u

    That is exact in free motion and under a steady load. After a change in u, the error shrinks at each step by
    1 − the eigenvalues of M⁻¹M′, which `add_inertia` brings near 1. Without that, the last line is τ − rotors · q̈.
    """

    def __init__(self, robot: Robot, step: float) -> None:
        self._step, self._friction = np.array(step), JointFriction(robot)
        self._rotor = self._friction.rotor_inertia
        self._model, self._links = robot.pinocchio_model(), robot.pinocchio_model()
        self._model.armature, self._links.armature = self._rotor, np.zeros(robot.dof)
        self._data, self._links_data = self._model.createData(), self._links.createData()
        self._predicts = self._friction.is_dry or bool(self._rotor.any())
        self._last: tuple[Array, Array, Array] | None = None
        self._has_added_inertia = False
        self._sliding = np.zeros(robot.dof)

    def add_inertia(self, added: AddedInertia) -> None:
        """Call it once the engine's links carry this inertia."""
        added.add_to(self._links)
        self._has_added_inertia = True

    def link_efforts(
        self, q: Array, dq: Array, effort: Array, external: Array | None, in_free_motion: bool
    ) -> Array:
        """The efforts to hand to PyBullet, (n,). `external` is Jᵀw for a wrench that PyBullet applies in this step.

        `in_free_motion` says that neither a contact nor a stop acted in the last step, so that u is 0.
        """
        effort = self._friction.net_efforts(effort, dq)
        if not self._predicts:
            return effort
        load = external
        if self._last and not in_free_motion:
            last_q, last_dq, last_known = self._last
            estimated = (
                pin.rnea(self._links, self._links_data, last_q, last_dq, (dq - last_dq) / self._step)
                - last_known
            )
            load = estimated if external is None else estimated + external
        acceleration = pin.aba(self._model, self._data, q, dq, effort if load is None else effort + load)
        if self._friction.is_dry:
            inverse_mass = pin.computeMinverse(self._model, self._data, q).reshape(len(q), -1)
            limit = self._friction.dry_limit(dq)
            dry = self._dry_friction(dq + self._step * acceleration, self._step * inverse_mass, limit)
            effort, acceleration = effort + dry, acceleration + inverse_mass.dot(dry)
        if self._has_added_inertia:
            applied = pin.rnea(self._links, self._links_data, q, dq, acceleration)
            applied = applied if load is None else applied - load
        else:
            applied = effort - self._rotor * acceleration
        self._last = q, dq, applied if external is None else applied + external
        return applied

    def _dry_friction(self, free_speed: Array, response: Array, limit: Array) -> Array:
        """The efforts f, within ±limit, that stop each joint in this step or else oppose its motion.

        The speeds will be free_speed + response · f. Starting from the last step's guess at which joints slide and
        which way, the first wrong one is changed until none is (Murty's rule). PyBullet's own friction motors
        would see the links' inertia without the rotors', and hold a light wrist far too long.
        """
        sliding = self._sliding
        friction = -sliding * limit
        for _ in range(_MAX_PIVOTS):
            stuck, friction = sliding == 0, -sliding * limit
            if stuck.any():
                system = np.where(stuck[:, None], response, np.eye(len(sliding)))
                friction = np.linalg.solve(system, np.where(stuck, -free_speed, friction))
            wrong = np.where(
                stuck, abs(friction) > limit, sliding * (free_speed + response.dot(friction)) < -1e-14
            )
            if not wrong[joint := wrong.argmax()]:
                break
            sliding[joint] = -np.sign(friction[joint]) if stuck[joint] else 0
        return friction
