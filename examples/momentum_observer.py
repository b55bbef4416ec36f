"""Detects a collision from the joints alone, with no force sensor, and then gives way.

The momentum p = M q̇ obeys ṗ = τ + τ_ext + Cᵀq̇ − g − friction. So the residual
r = K (p − ∫ (τ + Cᵀq̇ − g − friction + r) dt) obeys ṙ = K (τ_ext − r): it follows the outside load.
"""

import numpy as np

from armrig.controllers import InverseDynamics, Target
from armrig.scenarios import Simulation


class Watchful(InverseDynamics):
    gain: float = 50  # K, 1/s
    threshold: float = 5  # N·m

    def start(self, state):
        super().start(state)
        self.expected = self.robot.mass_matrix(state.q) @ state.dq
        self.phase = "moving"

    def control(self, state, target):
        robot, q, dq = self.robot, state.q, state.dq
        residual = self.gain * (robot.mass_matrix(q) @ dq - self.expected)
        self.log("residual", residual, unit="N·m")
        if np.abs(residual).max() > self.threshold:
            self.phase = "hit"
        if self.phase == "hit":
            target = Target(q, 0 * dq, 0 * dq)  # only the damping is left

        tau = np.clip(super().control(state, target), -robot.max_effort, robot.max_effort)
        known = tau + robot.coriolis(q, dq).T @ dq - robot.gravity(q) - robot.friction(dq)
        self.expected += (known + residual) * state.dt
        return tau


with Simulation("ur5-quintic", {"controller": Watchful, "expect": None}) as sim:
    while sim.state.t < 1:
        sim.step()
    sim.push(force=[0, 30, -20], duration=0.8)
    while not sim.done:
        sim.step()
    result = sim.result()

trace = result.trace
hit = trace["t"][trace["phase"] == trace.meta["phases"].index("hit")][0]
print(f"Pushed at 1 s, and noticed at {hit:g} s")
result.plot("tau_ext", "residual", "dq").savefig("momentum_observer.png")
