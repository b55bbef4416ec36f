import numpy as np
import pytest

from armrig.scenarios import Simulation, run
from armrig.sim import InputError

FREE = {"robot": "ur5", "duration": 0.2}


def finished(sim):
    with sim:
        while not sim.done:
            sim.step()
    return sim.result()


def assert_same_bits(ours, theirs):
    assert list(ours.trace) == list(theirs.trace)
    assert [name for name in ours.trace if not np.array_equal(ours.trace[name], theirs.trace[name])] == []
    assert ours.metrics == theirs.metrics


@pytest.mark.parametrize("name", ["scara-pd", "twistlock-open", "teaching-arm-servo", "ur5-pick-place"])
def test_stepping_gives_the_bits_of_run_however_much_is_looked_at(name, built_in):
    with Simulation(name) as sim:
        while not sim.done:
            assert sim.state.wrench.shape == sim.truth["wrench_true"].shape
            sim.step()
    assert_same_bits(sim.result(), built_in(name))


def test_a_command_by_hand_is_that_law():
    def law(state, robot):
        return 0.9 * robot.gravity(state.q) - state.dq + state.t

    with Simulation(FREE) as sim:
        while not sim.done:
            sim.step(law(sim.state, sim.robot))
    assert_same_bits(sim.result(), run({**FREE, "controller": law}))


def test_a_push_in_mid_run_is_a_disturbance_and_can_be_repeated(tmp_path):
    scenario = {**FREE, "controller": "cartesian_impedance"}
    sim = Simulation(scenario)
    for _ in range(10):
        sim.step()
    sim.push([0, 20, 0], duration="100 ms")
    result = finished(sim)
    load = {"type": "wrench", "force": [0, 20, 0], "start": 0.05, "stop": 0.15}
    assert_same_bits(result, run({**scenario, "disturbances": [load]}))
    assert_same_bits(result, run(sim.result(tmp_path / "run", report=False).folder))


def test_the_state_is_the_sensors_and_the_truth_is_not():
    with Simulation({**FREE, "controller": "position", "sensor": {"bias": [3, 0, 0, 0, 0, 0]}}) as sim:
        sim.step()
        assert np.linalg.norm(sim.state.wrench) == pytest.approx(3, abs=0.01)
        assert not sim.truth["wrench_true"].any()


def test_a_run_left_unfinished_is_no_success():
    with Simulation("scara-pd") as sim:
        sim.step()
        metrics = sim.result().metrics
        assert (metrics["success"], metrics["outcome"]) == (False, "unfinished")
        assert_same_bits(finished(sim), run("scara-pd"))


def test_a_run_by_hand_says_that_it_cannot_be_repeated(tmp_path):
    with Simulation(FREE) as sim:
        while not sim.done:
            sim.step(np.zeros(6))
    result = sim.result(tmp_path / "run", report=False)
    assert "cannot be repeated" in result.notes[-1]
    with pytest.raises(InputError, match="given by hand"):
        run(result.folder)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda sim: sim.step([1, 2]), r"shape \(6,\)"),
        (lambda sim: sim.step([np.nan] * 6), "finite"),
        (lambda sim: sim.step("up"), "6 numbers"),
        (lambda sim: sim.step(), "no controller"),
        (lambda sim: sim.result(), "no step"),
        (lambda sim: sim.push(), "either"),
        (lambda sim: sim.push(joints=[1, 2]), "6"),
        (lambda sim: [sim.step(np.zeros(6)) for _ in range(42)], "ended at t = 0.2 s"),
        (lambda sim: (sim.close(), sim.step(np.zeros(6))), "closed"),
    ],
)
def test_misuse_is_refused(act, words):
    with Simulation(FREE) as sim, pytest.raises(InputError, match=words):
        act(sim)
