import numpy as np
import pytest
from scipy import signal

from armrig.scenarios.run.experiment import Experiment
from armrig.sim import InputError

START, AMPLITUDE = np.array([0.2, 0.5, 0.1]), np.array([0.3, -0.2, 0.01])
TIMES = np.linspace(0, 1.99, 20_000)


@pytest.mark.parametrize("sweep", ["linear", "logarithmic"])
def test_a_chirp_is_scipys_and_has_its_own_derivatives(sweep):
    chirp = {
        "type": "chirp",
        "amplitude": AMPLITUDE,
        "start_frequency": 0.5,
        "end_frequency": 4,
        "duration": 2,
    }
    scenario = {
        "robot": "scara",
        "controller": "idle",
        "start": START,
        "reference": {**chirp, "sweep": sweep},
    }
    reference = Experiment(scenario).reference
    target = reference(TIMES)
    wave = signal.chirp(TIMES, 0.5, 2, 4, sweep, phi=-90)
    assert np.abs(target.q - START - np.outer(wave, AMPLITUDE)).max() < 1e-12
    for values, rates in ((target.q, target.dq), (target.dq, target.ddq)):
        assert (
            np.abs(np.gradient(values, TIMES, axis=0, edge_order=2) - rates).max()
            < 1e-4 * np.abs(rates).max()
        )
    assert not reference(np.array([2.5])).dq.any()


@pytest.mark.parametrize("kind", ["sine", "linear", "logarithmic"])
def test_each_joint_may_have_its_own_frequency_and_phase(kind):
    amplitude, frequency, phase = np.array([[0.5, 0.4, 0.03], [0.4, 0.55, 0.7], [0, 1, -0.5]])
    wave = {"type": "sine", "frequency": [0.4, "0.55 Hz", 0.7]}
    if kind != "sine":
        wave = {
            "type": "chirp",
            "sweep": kind,
            "duration": 3,
            "start_frequency": frequency,
            "end_frequency": frequency,
        }
    wave |= {"amplitude": amplitude, "phase": phase, "centre": [0.3, 0.8, 0.1]}
    scenario = {"robot": "scara", "controller": "position", "duration": 3, "reference": wave}
    t = np.linspace(0, 2.9, 30)
    target, angle = Experiment(scenario).reference(t), 2 * np.pi * frequency * t[:, None] + phase
    assert np.allclose(target.q, wave["centre"] + amplitude * np.sin(angle))
    assert np.allclose(target.dq, 2 * np.pi * frequency * amplitude * np.cos(angle))
    with pytest.raises(InputError, match="has 2 values; give 3"):
        Experiment(scenario, {"reference.phase": [0, 1]})
