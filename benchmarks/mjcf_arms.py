"""Compares arms read from MJCF files with MuJoCo's own mass matrix and bias torques, at random states.

    python benchmarks/mjcf_arms.py FILE[:TIP]...

Each error is the largest difference, as a fraction of MuJoCo's largest entry. The exit status is 1 if an arm is
refused, or if an error is above 1e-6. Joints that are not the arm's are held where armrig holds them.
"""

import sys

import numpy as np

from armrig.sim import InputError, load_robot
from armrig.sim.model.mujoco_library import mujoco

STATES, TOLERANCE = 100, 1e-6


def largest_errors(path: str, tip: str | None) -> tuple[int, np.ndarray]:
    """Returns the number of joints, and the errors in M(q), in g(q), and in C(q, dq) dq + g(q)."""
    model = mujoco.MjModel.from_xml_path(path)
    robot = load_robot({"mjcf": path}, tip=tip, gravity=model.opt.gravity)
    data, mass, rng = mujoco.MjData(model), np.zeros((model.nv, model.nv)), np.random.default_rng(0)
    for joint in np.flatnonzero(model.jnt_type >= int(mujoco.mjtJoint.mjJNT_SLIDE)):
        lower, upper = model.jnt_range[joint] if model.jnt_limited[joint] else (0, 0)
        data.qpos[model.jnt_qposadr[joint]] = np.clip(0, lower, upper)
    joints = [model.joint(name).id for name in robot.joint_names]
    dofs, errors = model.jnt_dofadr[joints], []

    def bias(q: np.ndarray, dq: np.ndarray) -> np.ndarray:
        data.qpos[model.jnt_qposadr[joints]], data.qvel[dofs] = q, dq
        mujoco.mj_forward(model, data)
        return data.qfrc_bias[dofs]

    for _ in range(STATES):
        q = rng.uniform(np.maximum(robot.lower, -np.pi), np.minimum(robot.upper, np.pi))
        dq = rng.normal(size=robot.dof)
        gravity, moving = bias(q, 0 * dq), bias(q, dq)
        mujoco.mj_fullM(model, data, mass)
        theirs = mass[np.ix_(dofs, dofs)], gravity, moving
        ours = robot.mass_matrix(q), robot.gravity(q), robot.coriolis(q, dq) @ dq + robot.gravity(q)
        errors.append([(abs(a - b).max(), abs(b).max()) for a, b in zip(ours, theirs)])
    differences, sizes = np.max(errors, axis=0).T
    return robot.dof, differences / np.maximum(sizes, 1e-9)


def main(arguments: list[str]) -> int:
    print("| file | joints | mass matrix | gravity | bias |\n|---|---|---|---|---|")
    failed = False
    for argument in arguments:
        path, tip = (argument, None) if argument.endswith(".xml") else argument.rsplit(":", 1)
        try:
            dof, errors = largest_errors(path, tip)
        except (InputError, ValueError) as error:
            print(f"| {argument} | refused: {' '.join(str(error).split())} | | | |", flush=True)
            failed = True
        else:
            print(f"| {argument} | {dof} | {' | '.join(f'{error:.0e}' for error in errors)} |", flush=True)
            failed |= not errors.max() <= TOLERANCE
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
