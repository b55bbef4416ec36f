"""A second opinion: the same controller class turns the same lever in MuJoCo. Needs: pip install mujoco

MuJoCo reads the same URDFs, and brings its own rotor inertia, joint friction, stops, contact and force sensor.
Only the sensor's errors and compensation, the servo's model and the task's numbers are armrig's.
"""

import argparse
from collections import deque
from statistics import median

import mujoco
import numpy as np

from armrig.assets import urdf_path
from armrig.assets.frames import pin
from armrig.assets.tables.twistlock import TRAVEL
from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.tasks.lock import DETENT_TORQUE, SHAFT, SURFACE
from armrig.scenarios.tasks.mounting import mounted
from armrig.scenarios.tasks.twistlock import ANGLE_TOLERANCE
from armrig.sim.model.urdf.document import TOOL_LINK
from armrig.sim.signals import State, Target

SUBSTEPS = 5  # MuJoCo's contact springs are explicit
DETENT_WIDTH = np.radians(5)
# At an impedance d this low, a contact is a spring and a damper, with next to no mass of its own.
IMPEDANCE = 0.05


def from_urdf(text):
    options = '<mujoco><compiler fusestatic="false" discardvisual="true"/></mujoco>'
    return mujoco.MjSpec.from_string(text.replace("</robot>", options + "</robot>"))


def build(experiment):
    task, step = experiment.scenario.task, experiment.scenario.period / SUBSTEPS
    spec = from_urdf(experiment.robot.urdf)
    for geom in spec.geoms:
        geom.contype, geom.conaffinity = 1, 0
    x, y, z, w = pin.Quaternion(mounted(task.position, task.yaw, task.tilt)[:3, :3]).coeffs()
    for name in ("twistlock", "casting", "stand"):
        part = from_urdf(urdf_path("fixtures", name).read_text(encoding="utf-8"))
        for geom in part.geoms:
            geom.contype, geom.conaffinity = 0, 1
        spec.attach(
            part, prefix=f"{name}/", frame=spec.worldbody.add_frame(pos=task.position, quat=(w, x, y, z))
        )
    spec.body(TOOL_LINK).add_site(name="wrist")
    for kind in (mujoco.mjtSensor.mjSENS_FORCE, mujoco.mjtSensor.mjSENS_TORQUE):
        spec.add_sensor(type=kind, objtype=mujoco.mjtObj.mjOBJ_SITE, objname="wrist")
    model = spec.compile()

    model.opt.timestep, model.opt.cone, model.opt.impratio = step, mujoco.mjtCone.mjCONE_ELLIPTIC, 100
    model.dof_armature[:-1], model.dof_frictionloss[-1] = experiment.robot.rotor_inertia, task.friction
    # Friction and stops are as hard as MuJoCo allows.
    model.dof_solref[:] = model.jnt_solref[:] = 2 * step, 1
    model.dof_solimp[:, :2] = model.jnt_solimp[:, :2] = 0.9999
    mujoco.mj_setConst(model, mujoco.MjData(model))
    # Its stiffness is an acceleration: N/m = stiffness / ((1 − d) × the two bodies' inverse masses).
    mobility = model.body(TOOL_LINK).invweight0[0] + model.body("twistlock/lever").invweight0[0]
    model.geom_solimp[:, :2], model.geom_friction[:, 0] = IMPEDANCE, SURFACE["friction"]
    model.geom_solref[:] = -(1 - IMPEDANCE) * mobility * np.array([task.stiffness, SURFACE["damping"]])
    return model


class Wrist:
    """MuJoCo's sensor, with the scenario's errors, compensation and filter."""

    def __init__(self, experiment):
        scenario, self._robot = experiment.scenario, experiment.model
        self._spec, self._rng, fitted = (
            scenario.sensor,
            np.random.default_rng(scenario.seed),
            scenario.sensor.calibration,
        )
        self._tool = pin.Inertia(
            fitted.mass, fitted.com.copy(), self._robot.tool.inertia.inertia
        ).toDynamicParameters()
        self._zero, self._recent = fitted.bias.copy(), deque(maxlen=round(0.2 / scenario.period))
        self._memory, self._wrench = np.exp(-2 * np.pi * self._spec.cutoff * scenario.period), np.zeros(6)
        self._to_tcp = pin.SE3(np.eye(3), -self._robot.tool.tcp[:3, 3]).dualAction

    def read(self, carrying, q, dq, ddq):
        """`carrying` is what the flange exerts on the tool, in the sensor's frame."""
        self._raw = np.clip(
            self._spec.errors(1, self._rng)[0] - carrying, -self._spec.ranges, self._spec.ranges
        )
        action, regressor = self._robot.sensor_dynamics(q, dq, ddq)
        self._recent.append(outside := self._raw + regressor @ self._tool)
        felt = ((self._to_tcp @ (outside - self._zero)).reshape(2, 3) @ action[:3, :3].T).ravel()
        self._wrench = felt + self._memory * (self._wrench - felt)

    def wrench(self):
        return self._wrench

    def wrench_raw(self):
        return self._raw

    def tare(self):
        self._zero = np.mean(self._recent, axis=0)


def in_mujoco(experiment):
    """The metrics that `run` would give."""
    model, task, period = build(experiment), experiment.scenario.task, experiment.scenario.period
    data, step, most = mujoco.MjData(model), model.opt.timestep, experiment.robot.max_effort
    data.qpos[:], tool, shaft = (
        [*experiment.start, task.first_angle],
        model.body(TOOL_LINK).id,
        f"twistlock/{SHAFT}",
    )
    assert model.joint(shaft).id == experiment.robot.dof
    q, dq, wrist, controller, peak = (
        data.qpos[:-1],
        data.qvel[:-1],
        Wrist(experiment),
        experiment.new_controller(),
        0,
    )
    state = State(q.copy(), dq.copy(), step, period, wrist)
    mujoco.mj_forward(model, data)
    wrist.read(data.sensordata, state.q, state.dq, data.qacc[:-1])
    controller.start(state)
    while controller.outcome is None and data.time < experiment.scenario.duration:
        state.t = data.time
        target = controller.update(state, Target(state.q, 0 * dq, 0 * dq))
        for elapsed in step * np.arange(SUBSTEPS):
            speed = target.dq + elapsed * target.ddq
            effort = controller.control(state, Target(target.q + elapsed * speed, speed, target.ddq))
            from_stop, towards = min((data.qpos[-1], -1), (TRAVEL - data.qpos[-1], 1))
            detent = (
                towards
                * DETENT_TORQUE
                * np.sin(np.pi * from_stop / DETENT_WIDTH)
                * (0 < from_stop < DETENT_WIDTH)
            )
            data.qfrc_applied[:-1], data.qfrc_applied[-1] = effort.clip(-most, most), detent
            mujoco.mj_step(model, data)
            before, state.q, state.dq = (state.q, state.dq), q.copy(), dq.copy()
            peak = max(peak, np.linalg.norm(data.cfrc_ext[tool, 3:]))
        wrist.read(data.sensordata, *before, data.qacc[:-1])
    success = abs(data.qpos[-1] - task.last_angle) <= ANGLE_TOLERANCE and peak < task.force_limit
    claimed = controller.outcome == experiment.brief["success"]
    return {
        "success": success,
        "peak_force": peak,
        "duration": data.time,
        "controller_outcome": controller.outcome,
        "false_claim": claimed and not success,
    }


def drawn(trial):
    rng = np.random.default_rng([2000, trial])
    angles = np.radians(rng.uniform(-3, 3, 3)).tolist()
    error = {"position": rng.uniform(-0.01, 0.01, 3).tolist(), "yaw": angles[0], "tilt": angles[1:]}
    return {
        "task.goal": ["open", "close"][trial % 2],
        "task.friction": rng.uniform(1, 5),
        "task.pose_error": error,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=50)
    results = {"PyBullet": [], "MuJoCo": []}
    for trial in range(parser.parse_args().trials):
        results["PyBullet"].append(run("twistlock-open", drawn(trial), trial).metrics)
        results["MuJoCo"].append(in_mujoco(Experiment("twistlock-open", drawn(trial), trial)))
        last = (rows[-1] for rows in results.values())
        print(
            trial,
            *(f"{r['controller_outcome']} {r['peak_force']:.1f} N {r['duration']:.1f} s;" for r in last),
            flush=True,
        )
    print(
        "| engine | success | peak force: median, worst (N) | median time (s) | false claims |\n|---|---|---|---|---|"
    )
    for engine, rows in results.items():
        good = sum(row["success"] and row["controller_outcome"] in ("opened", "closed") for row in rows)
        forces = [row["peak_force"] for row in rows]
        print(
            f"| {engine} | {good}/{len(rows)} | {median(forces):.1f}, {max(forces):.1f} "
            f"| {median(row['duration'] for row in rows):.1f} | {sum(row['false_claim'] for row in rows)} |"
        )
