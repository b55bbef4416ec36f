"""What PyBullet's joints lack: rotor inertia, and friction that acts on it."""

import numpy as np

from ...assets.frames import Array, pin
from ..model import Robot
from .ballast import Ballast

_MOST_GUESSES = 200


class Transmission:
    """Turns the efforts τ at the joints into those that PyBullet must apply to its arm, which has no rotors.

    With M the true mass matrix, and M′ the engine's:

        u       = rnea(M′, last q, last q̇, observed q̈) − last applied      what contacts and stops did
        q̈       = aba(M, q, q̇, τ + u)
        applied = rnea(M′, q, q̇, q̈) − u

    That is exact in free motion and under a steady load. After a change in u, the error shrinks at each step by
    1 − the eigenvalues of M⁻¹M′, which `add_ballast` brings near 1. Without ballast the last line is τ − rotors · q̈.
    """

    def __init__(self, robot: Robot, step: float) -> None:
        rigid = ~robot.imperfections.flexible  # the others' rotors and friction are on their motor side
        self._step, self._exponent = np.array(step), robot.friction_exponent
        self._rotor, self._coulomb = rigid * robot.rotor_inertia, rigid * robot.coulomb_friction
        self.model, self._links = robot.pinocchio_model(), robot.pinocchio_model()
        self.model.armature, self._links.armature = self._rotor, np.zeros(robot.dof)
        self._data, self._links_data = self.model.createData(), self._links.createData()
        # Concave friction is infinitely steep at rest, so it is solved for with the dry kind.
        linear, viscous = self._exponent == 1, rigid * robot.viscous_friction
        self._viscous, self._concave, self._offset = (
            values if values.any() else None
            for values in (viscous * linear, viscous * ~linear, rigid * robot.torque_offset)
        )
        self._sticks = bool(self._coulomb.any()) or self._concave is not None
        self._predicts = self._sticks or bool(self._rotor.any())
        self._last: tuple[Array, Array, Array] | None = None
        self._ballasted = False
        self._slip = np.zeros(robot.dof)

    def add_ballast(self, ballast: Ballast) -> None:
        """Call it once the engine's links carry the ballast."""
        ballast.add_to(self._links)
        self._ballasted = True

    def link_efforts(self, q: Array, dq: Array, effort: Array, pushed: Array | None, free: bool) -> Array:
        """(n,). `pushed` is Jᵀw for a wrench that PyBullet itself will apply in this step.

        `free` says that neither a contact nor a stop acted in the last step, so that u is 0.
        """
        if self._viscous is not None:
            effort = effort - self._viscous * dq
        if self._offset is not None:
            effort = effort - self._offset
        if not self._predicts:
            return effort
        outside = pushed
        if self._last and not free:
            last_q, last_dq, last_known = self._last
            felt = (
                pin.rnea(self._links, self._links_data, last_q, last_dq, (dq - last_dq) / self._step)
                - last_known
            )
            outside = felt if pushed is None else felt + pushed
        acceleration = pin.aba(self.model, self._data, q, dq, effort if outside is None else effort + outside)
        if self._sticks:
            mobility = pin.computeMinverse(self.model, self._data, q).reshape(len(q), -1)
            most = self._coulomb
            if self._concave is not None:
                most = most + self._concave * abs(dq) ** self._exponent
            dry = self._dry_friction(dq + self._step * acceleration, self._step * mobility, most)
            effort, acceleration = effort + dry, acceleration + mobility.dot(dry)
        if self._ballasted:
            applied = pin.rnea(self._links, self._links_data, q, dq, acceleration)
            applied = applied if outside is None else applied - outside
        else:
            applied = effort - self._rotor * acceleration
        self._last = q, dq, applied if pushed is None else applied + pushed
        return applied

    def _dry_friction(self, free_speed: Array, response: Array, most: Array) -> Array:
        """The efforts f, within ±most, that stop each joint in this step or else oppose its motion.

        The speeds will be free_speed + response · f. Starting from the last step's guess at which joints slip and
        which way, the first wrong one is changed until none is (Murty's rule). PyBullet's own friction motors
        would see the links' inertia without the rotors', and hold a light wrist far too long.
        """
        slip = self._slip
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
