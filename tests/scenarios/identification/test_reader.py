"""Every way to write one log gives the same motion."""

import re
from pathlib import Path

import numpy as np
import pytest
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from armrig.scenarios import run
from armrig.scenarios.identification.motion import load_segments
from armrig.scenarios.identification.reader import LogOptions
from armrig.sim import InputError, load_robot
from armrig.sim.input.notes import collecting, diagnostics_of

ROBOT = load_robot("ur5")
NAMES, ROS_ORDER = ROBOT.joint_names, [2, 1, 0, 3, 4, 5]
T = np.arange(1000) / 200
RATES, CONSTANTS = np.linspace(1, 2, 6), [13.5, 13.5, 13.5, 9, 9, 9]


def motion(t):
    angles = np.outer(t, RATES) + np.arange(6)
    return np.sin(angles), RATES * np.cos(angles), 10 * np.cos(angles) + np.arange(6)


Q, DQ, TAU = motion(T)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def each(pattern, values, labels=range(1, 7)):
    return {pattern.format(label): column for label, column in zip(labels, values.T)}


PLAIN = {"t": T, **each("q{}", Q), **each("dq{}", DQ), **each("tau{}", TAU)}


def written(columns, separator=",", header=True, edit=lambda text: text, encoding="utf-8"):
    rows = [list(columns)] * header + [[str(cell) for cell in row] for row in zip(*columns.values())]
    Path("log.csv").write_text(edit("".join(separator.join(row) + "\n" for row in rows)), encoding=encoding)
    return Path("log.csv")


def read(path, **options):
    """Checks the motion, and gives the notes."""
    with collecting() as heard:
        segments = load_segments(path, ROBOT, LogOptions(**options))
    assert sum(len(segment.t) for segment in segments) > 400
    for segment in segments:
        t, *found = segment.rows(slice(30, -30))
        q, dq, tau = motion(t)
        for ours, true, within in zip(found, (q, dq, -(RATES**2) * q, tau), (1e-3, 0.01, 0.3, 0.05)):
            assert abs(ours - true).max() < within
    return " ".join(each.text for each in diagnostics_of(heard))


def test_the_plain_spelling_needs_no_note():
    assert read(written(PLAIN)) == ""


@pytest.mark.parametrize(
    "columns",
    [
        {"Time (ms)": 1e3 * T, **each("Torque J{} [Nm]", TAU), **each("Angle J{} [deg]", np.degrees(Q))},
        {"time": 1e3 * T, **each("q_{}", np.degrees(Q), range(6)), **each("tau_{}", TAU, range(6))},
        {
            "t": T,
            **each("q_ref.{} (rad)", 0 * Q, NAMES),
            **each("q.{} (rad)", Q, NAMES),
            **each("tau.{} (N*m)", TAU, NAMES),
        },
        {
            "stamp": (1.7e9 + T) * 1e9,
            **each("joint{}", Q),
            **each("tau_J_d{}", 0 * Q),
            **each("tau_J{}", TAU),
        },
        {
            "__time": 1.7e9 + T,
            **each("/joint_states/{}/effort", TAU[:, ROS_ORDER], np.array(NAMES)[ROS_ORDER]),
            **each("/joint_states/{}/position", Q[:, ROS_ORDER], np.array(NAMES)[ROS_ORDER]),
            "/joint_states/finger_joint/position": 0 * T,
        },
        {
            "__time": T,
            **each("/joint_states/name[{}]", np.tile(np.array(NAMES)[ROS_ORDER], (1000, 1)), range(6)),
            **each("/joint_states/position[{}]", Q[:, ROS_ORDER], range(6)),
            **each("/joint_states/effort[{}]", TAU[:, ROS_ORDER], range(6)),
        },
    ],
    ids=["units", "guessed units", "our export", "nanoseconds", "PlotJuggler", "PlotJuggler by index"],
)
def test_headings(columns):
    assert "has no speeds" in read(written(columns))


def test_a_spreadsheets_save():
    read(
        written(
            PLAIN,
            ";",
            edit=lambda text: "Cell 3\n" + text.replace(".", ",").replace("\n", ";\r\n"),
            encoding="utf-16",
        )
    )


def test_a_row_of_units_and_an_accountants_minus():
    def edit(text):
        header, _, body = text.partition("\n")
        return "\n".join([header, "s" + ",-" * 18, re.sub(r"(?<=,)-([\d.]+)(?=,)", r"(\1)", body)])

    assert read(written(PLAIN, edit=edit)) == ""


def test_urs_recorder_with_currents():
    columns = {"timestamp": 900 + T}
    for key, values in (("q", Q), ("qd", DQ), ("current", TAU / CONSTANTS)):
        columns |= each(f"target_{key}_{{}}", 0 * Q, range(6)) | each(f"actual_{key}_{{}}", values, range(6))
    path = written(
        columns | each("target_moment_{}", Q, range(6)) | each("actual_TCP_force_{}", Q, range(6)), " "
    )
    assert "actual_current_0" in read(path, torque_constants=CONSTANTS)
    with pytest.raises(InputError, match=r"log\.csv: holds currents"):
        read(path)


def test_no_header_is_guessed_at_or_mapped():
    assert "has no header" in read(written(PLAIN, header=False))
    path = written(each("x{}", Q) | PLAIN | {"more": T}, header=False)
    with pytest.raises(InputError, match="--column"):
        read(path)
    read(path, columns={"t": "7", "q": "8-13", "tau": "20-25"})
    read(
        written({"when": T, **each("x{}", Q), **each("y{}", TAU)}),
        columns={"t": "when", "q": "x*", "tau": "y*"},
    )


def test_a_bag():
    store = get_typestore(Stores.LATEST)
    kinds = ("sensor_msgs/msg/JointState", "std_msgs/msg/Header", "builtin_interfaces/msg/Time")
    state, header, time = (store.types[kind] for kind in kinds)
    with Writer("bag", version=9) as bag:
        link = bag.add_connection("/joint_states", kinds[0], typestore=store)
        for t, *values in zip(np.round(1e9 * (100 + T)).astype(int).tolist(), Q, DQ, TAU):
            names = [NAMES[joint] for joint in ROS_ORDER]
            message = state(header(time(*divmod(t, 10**9)), ""), names, *(row[ROS_ORDER] for row in values))
            bag.write(link, t + 10**6 * (t % 3), store.serialize_cdr(message, kinds[0]))
    read(Path("bag"))


def test_our_traces_and_exports(cli):
    scenario = {
        "robot": "ur5",
        "controller": "position",
        "duration": 3,
        "reference": lambda t: motion([t])[0][0],
    }
    run(scenario, out="run", report=False)
    assert cli("export", "run", "--out", "run.csv").returncode == 0
    (ours,), (exported,) = (load_segments(Path(name), ROBOT, LogOptions()) for name in ("run", "run.csv"))
    assert np.array_equal(ours.tau, exported.tau)
    assert ours.q[50:] == pytest.approx(motion(ours.t[50:])[0], abs=0.02)


def test_faults_are_repaired_and_noted():
    t = T + np.random.default_rng(0).uniform(0, 0.003, len(T)) * (T > 0)
    t = np.concatenate([t[:100], t[99:480], t[510:]])
    q, dq, tau = motion(t)
    dq[200, 1], tau[250, 2], q[300, 0], q[700, 3], tau[800, 0] = 1e293, 400, 3, np.nan, -1e30
    q[:, 5] = q[:, 5] + 2 * np.pi * (t > 4)
    columns = {"t": t, **each("q{}", q), **each("dq{}", dq), **each("tau{}", tau)}
    notes = read(written(columns, edit=lambda text: text[:-150]))
    for words in ("cut short", "1 of its", "1 rows repeat", "uneven", "1 gaps", "4 wild"):
        assert words in notes


def test_logged_speeds_are_used_where_the_stamps_jitter_unless_they_lag():
    jittery = PLAIN | {"t": T + np.random.default_rng(0).uniform(-0.002, 0.002, len(T))}
    for lag, used in ((0, True), (0.03, False)):
        (segment,) = load_segments(written(jittery | each("dq{}", motion(T - lag)[1])), ROBOT, LogOptions())
        assert (abs(segment.ddq + RATES**2 * segment.q)[30:-30].max() < 0.2) == used


def test_rest_is_left_out_and_wrong_speeds_are_noticed():
    q = motion(np.clip(T, 1.2, 3.8))[0]
    with collecting() as heard:
        (segment,) = load_segments(written(PLAIN | each("q{}", q)), ROBOT, LogOptions())
    assert segment.t[[0, -1]] == pytest.approx([1.2, 3.8], abs=0.6)
    said = " ".join(each.text for each in diagnostics_of(heard))
    assert "of rest" in said
    assert "speeds do not match" in said


@pytest.mark.parametrize("text", ["", "hello\n", "t,q1\n1,2,3\n", "\0\1\2", ",".join(PLAIN) + "\n"])
def test_what_is_no_log_is_refused(text):
    Path("log.csv").write_text(text)
    with pytest.raises(InputError, match=r"log\.csv"):
        read(Path("log.csv"))


def test_efforts_in_amperes_are_not_taken_for_torques():
    written({"t": T, **each("q{}", Q), **each("effort{} (A)", TAU)})
    with pytest.raises(InputError, match="holds currents"):
        load_segments(Path("log.csv"), ROBOT, LogOptions())


def test_an_empty_column_is_named_unless_it_is_of_speeds():
    with pytest.raises(InputError, match="column 'tau4' holds no numbers"):
        read(written(PLAIN | {"tau4": [""] * len(T)}))
    read(written(PLAIN | {"dq4": [""] * len(T)}))
