"""Flexibility, backlash, concave friction, encoders and delay, against closed forms."""

import control
import numpy as np
import pytest
from scipy.signal import find_peaks

from armrig.scenarios import Simulation, run
from armrig.sim import InputError, load_robot

LINK, ROTOR = 0.5, 0.2


def arm(**keys):
    """One level link on an upright axis."""
    link = {"a": 0.5, "mass": 2, "com": [0, 0, 0], "inertia": [1e-9] * 3}
    return {"dh": {"convention": "standard", "joints": [link]}, "rotor_inertia": ROTOR, **keys}


def driven(robot, torque, duration=1, **more):
    law = {"type": "constant_torque", "torque": torque}
    return run({"robot": robot, "controller": law, "duration": duration, **more}).trace


def frequency(t, wave):
    rising = np.flatnonzero((wave[:-1] < 0) & (wave[1:] >= 0))
    times = t[rising] - wave[rising] * (t[1] - t[0]) / (wave[rising + 1] - wave[rising])
    return 2 * np.pi / np.diff(times).mean()


@pytest.mark.parametrize("stiffness", [100, 3000, 20_000])
def test_a_flexible_joint_rings_at_the_two_mass_frequency(stiffness):
    trace = driven(arm(joint_stiffness=stiffness), 1)
    ringing = (trace["dq_motor"] - trace["dq"])[:, 0]
    assert frequency(trace["t"], ringing) == pytest.approx(
        np.sqrt(stiffness * (1 / LINK + 1 / ROTOR)), rel=0.01
    )
    assert (LINK * trace["dq"] + ROTOR * trace["dq_motor"])[:, 0] == pytest.approx(trace["t"], abs=1e-6)


def test_its_damper_gives_the_closed_forms_decay():
    trace = driven(arm(joint_stiffness=500, joint_damping=0.5), 1)
    ringing, t = (trace["dq_motor"] - trace["dq"])[:, 0], trace["t"]
    peaks, _ = find_peaks(ringing)
    assert -np.polyfit(t[peaks], np.log(ringing[peaks]), 1)[0] == pytest.approx(
        0.5 * (1 / LINK + 1 / ROTOR) / 2, rel=0.02
    )


@pytest.mark.parametrize(("side", "held"), [("motor", "q_motor"), ("link", "q")])
def test_a_ur5_sags_by_its_load_over_the_stiffness(side, held):
    stiffness, pose = np.array([7000, 7000, 5000, 0, 0, 0]), [0.3, -0.7, 0.9, -1, 1, 0]
    robot = {
        "name": "ur5",
        "payload": 3,
        "joint_stiffness": stiffness,
        "joint_damping": 60,
        "encoder_side": side,
    }
    push = {"type": "wrench", "force": [0, 40, 0]}
    law = {"type": "position", "bandwidth": 10}
    trace = run(
        {"robot": robot, "start": pose, "controller": law, "disturbances": [push], "duration": 2}
    ).trace
    load = load_robot("ur5", payload=3).gravity(trace["q"][-1]) - trace["tau_ext"][-1]
    assert (trace["q_motor"] - trace["q"])[-1] == pytest.approx(
        [*load[:3] / stiffness[:3], 0, 0, 0], rel=0.005
    )
    assert trace[held][-1] == pytest.approx(pose, abs=1e-5)


def test_a_flexible_joint_passes_its_torque_to_a_wall():
    wall = {"box": [0.1, 0.1, 0.1], "position": [0.5, 0.1, 0], "friction": 0}
    robot = arm(joint_stiffness=2000, joint_damping=10, viscous_friction=5)
    trace = driven(robot, 4, 1.5, scene={"wall": wall})
    assert (trace["q_motor"] - trace["q"])[-1, 0] == pytest.approx(4 / 2000, rel=0.01)
    assert trace["tau_ext"][-1, 0] == pytest.approx(-4, rel=0.01)


def test_within_its_backlash_the_motor_turns_alone():
    trace = driven(arm(joint_stiffness=5000, joint_damping=30, backlash="2 deg"), 0.1, 3)
    t, twist = trace["t"], (trace["q_motor"] - trace["q"])[:, 0]
    meets = np.sqrt(2 * np.radians(1) * ROTOR / 0.1)
    assert t[np.flatnonzero(trace["dq"][:, 0])[0]] == pytest.approx(meets, abs=0.005)
    assert twist[-1] == pytest.approx(np.radians(1) + 0.1 * LINK / (LINK + ROTOR) / 5000, rel=1e-4)


@pytest.mark.parametrize("flexible", [{}, {"joint_stiffness": 3000, "joint_damping": 10}])
@pytest.mark.parametrize("torque", [4, 7, -12])
def test_concave_friction_gives_its_steady_speed(torque, flexible):
    keys = {"coulomb_friction": 5, "viscous_friction": 6.5, "friction_exponent": 0.55, "torque_offset": 0.5}
    speed = driven(arm(**keys, **flexible), torque, 3)["dq"][-1]
    left = torque - 0.5
    assert speed == pytest.approx(np.sign(left) * (max(abs(left) - 5, 0) / 6.5) ** (1 / 0.55), abs=1e-4)
    if abs(left) > 5:
        assert load_robot(arm(**keys)).friction(speed) == pytest.approx(torque, rel=1e-3)


@pytest.mark.parametrize("substeps", [1, 4])
def test_encoders_count_and_their_noise_does_not_depend_on_the_substeps(substeps):
    def readings(torque, **keys):
        with Simulation({"robot": arm(**keys), "duration": 4, "substeps": substeps}) as sim:
            seen = [(sim.step([torque]), sim.state.q[0], sim.state.dq[0])[1:] for _ in range(800)]
        return *np.transpose(seen), sim.result().trace["q"][1:, 0]

    q, _, true = readings(0.1, encoder_counts=1000)
    assert q[:-1] == pytest.approx(np.round(true * 1000 / (2 * np.pi)) * 2 * np.pi / 1000)
    q, dq, true = readings(0, encoder_noise=1e-4)
    assert not true.any()
    assert (q.std(), dq.std()) == pytest.approx((1e-4, np.sqrt(2) * 1e-4 / 0.005), rel=0.08)


@pytest.mark.parametrize(("kp", "kd"), [(100, 8), (600, 25)])
def test_a_pd_loop_goes_unstable_at_the_delay_of_its_phase_margin(kp, kd):
    _, margin, _, crossover = control.margin(control.tf([kd, kp], [LINK + ROTOR, 0, 0]))

    def growth(delay):
        scenario = {
            "controller": {"type": "pd", "kp": kp, "kd": kd},
            "reference": {"type": "step", "to": [1e-6]},
        }
        speed = abs(run({**scenario, "robot": arm(command_delay=delay), "duration": 4}).trace["dq"])
        return speed[600:].max() / speed[200:400].max()

    predicted = np.radians(margin) / crossover
    assert growth(predicted - 0.005) < 1 < growth(predicted)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"backlash": 0.01}, "backlash: joint 'joint1' is rigid"),
        ({"joint_stiffness": 10, "rotor_inertia": 0}, "no motor side"),
        ({"friction_exponent": 2}, "at most 1"),
        ({"joint_stiffness": "10 N/m"}, "joint 'joint1'"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        load_robot(arm(**keys))
