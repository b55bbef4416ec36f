"""Logs in other layouts and file formats give the values that were written."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore
from scipy.io import savemat

from armrig.scenarios.identification.headings import find_candidates
from armrig.scenarios.identification.reader import LogOptions, group_files, read_log
from armrig.sim import InputError, load_robot
from armrig.sim.input.csv_table import Table
from armrig.sim.input.notes import collecting, diagnostics_of

ROBOT = load_robot("ur5")
NAMES, ROS_ORDER = np.array(ROBOT.joint_names), [2, 1, 0, 3, 4, 5]
T = np.arange(150) / 100


def motion(t):
    angles = t[:, None] + np.arange(6)
    return np.sin(angles), 10 * np.cos(angles)


Q, TAU = motion(T)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def each(pattern, values, labels=range(1, 9)):
    return {pattern.format(label): column for label, column in zip(labels, np.transpose(values))}


def write(columns, name="log.csv", separator=",", header=True):
    rows = [list(columns)] * header + [list(map(str, row)) for row in zip(*columns.values())]
    Path(name).write_text("".join(separator.join(row) + "\n" for row in rows), encoding="utf-8")
    return name


def read(*names, within=1e-6, **options):
    """Checks the values, and returns the diagnostics as one text."""
    ((first, *others),) = group_files([*map(Path, names)], ROBOT, LogOptions(**options))
    with collecting() as heard:
        log = read_log(first, ROBOT, LogOptions(**options, more_files=others))
    complete = np.isfinite(np.hstack([log.q, log.tau])).all(axis=1)
    assert complete.sum() >= len(T) - 2
    for found, true in zip((log.q, log.tau), motion((log.t - log.t[0])[complete])):
        assert_allclose(found[complete], true, atol=10 * within)
    return " ".join(f"{each.level}: {each.text}" for each in diagnostics_of(heard))


PLAIN = {"t": T} | each("q{}", Q) | each("tau{}", TAU)


@pytest.mark.parametrize("header", [True, False])
def test_a_log_with_no_time_needs_a_rate(header):
    name = write(each("q{}", Q) | each("tau{}", TAU), header=header)
    read(name, rate=100)
    with pytest.raises(InputError, match="--rate"):
        read(name)


def test_a_logs_own_time_wins_over_a_rate():
    assert "warning" in read(write(PLAIN), rate=500)


@pytest.mark.parametrize(
    ("patterns", "header"), [(("q{}", "tau{}"), True), (("J{}", "J{}"), True), (("a{}", "b{}"), False)]
)
def test_separate_files(patterns, header):
    write(each(patterns[0], Q), "positions.csv", header=header)
    write(each(patterns[1], TAU), "torques.csv", header=header)
    assert "row by row" in read("torques.csv", "positions.csv", rate=100)
    write(each(patterns[1], TAU[1:]), "torques.csv", header=header)
    with pytest.raises(InputError, match=r"150 rows .* 149"):
        read("positions.csv", "torques.csv", rate=100)


def test_separate_files_with_their_own_times():
    other = np.arange(400) / 250 - 0.013
    write({"t": T} | each("q{}", Q), "a.csv")
    write({"t (ms)": 1e3 * other} | each("u{}", motion(other)[1]), "b.csv")
    assert "by time" in read("a.csv", "b.csv", within=1e-4, columns={"tau": "b.csv:2-7"})


def test_files_of_several_logs_pair_by_name():
    names = ["q_slow.csv", "q_fast.csv", "tau_fast.csv", "tau_slow.csv"]
    paths = [Path(write(each(name.split("_")[0] + "{}", Q), name)) for name in names]
    assert group_files(paths, ROBOT, LogOptions()) == [[paths[0], paths[3]], [paths[1], paths[2]]]


@pytest.mark.parametrize("stagger", [0, 1e-3])
def test_a_row_for_each_joint(stagger):
    rows = [(t + stagger * k, NAMES[j], j) for t in T for k, j in enumerate([0, 2, 1, 5, 4, 3])]
    rows = [(t, name, np.sin(t + j), 10 * np.cos(t + j)) for t, name, j in rows]
    del rows[32]
    read(write(each("{}", np.array(rows), ["time", "joint", "position", "effort"])), within=1e-4)


@pytest.mark.parametrize(
    "spell",
    [
        lambda row: f'"{row.tolist()}"',
        lambda row: f"{row.tolist()}",
        lambda row: f'"{list(row)}"',
        lambda row: f'"{tuple(row.tolist())}"',
        lambda row: f'"{np.array2string(row, max_line_width=40)}"',
        lambda row: f"\"array('d', {row.tolist()})\"",
        lambda row: " ".join(map(str, row)),
        lambda row: ";".join(map(str, row)),
    ],
)
def test_lists_in_cells(spell):
    read(write({"time": T, "position": map(spell, Q), "effort": map(spell, TAU)}))


def test_names_win_row_by_row():
    orders = np.array([ROS_ORDER] * 100 + [range(6)] * 50)
    fields = {"name": NAMES[orders]}
    fields |= {key: np.take_along_axis(x, orders, 1) for key, x in (("position", Q), ("effort", TAU))}
    wide = {"%time": T}
    for key, values in fields.items():
        wide |= each(f"field.{key}{{}}", values, range(6))
    read(write(wide))
    read("log.csv", columns={"q": "*/position"})
    read(write({"t": T} | {key: [f'"{row.tolist()}"' for row in rows] for key, rows in fields.items()}))


def test_names_win_over_numbers():
    headings = [f"joint_{number}/position" for number in range(1, 8)]
    chain = [f"joint_{number}" for number in (1, 2, 7, 3, 4, 5, 6)]
    assert find_candidates(headings, chain)["q"][0].columns == [0, 1, 6, 2, 3, 4, 5]
    assert find_candidates([f"q{number}" for number in range(1, 8)], chain)["q"][0].columns == [*range(7)]
    assert find_candidates(headings[::-1], [f"joint{number}" for number in range(1, 7)])["q"][0].columns == [
        6,
        5,
        4,
        3,
        2,
        1,
    ]
    seventh = {"q7": T, "tau7": T}
    assert "'q7' is taken for a gripper's" in read(write(PLAIN | seventh))


@pytest.mark.parametrize(
    "names", [("sec", "nanosec"), ("header.stamp.secs", "header.stamp.nsecs"), ("time_s", "time_ns")]
)
def test_seconds_beside_nanoseconds(names):
    stamps = dict(zip(names, (1.7e9 + T // 1, np.rint(T % 1 * 1e9))))
    read(write(stamps | each("q{}", Q) | each("tau{}", TAU)))


@pytest.mark.parametrize(
    ("left", "taken"), [("torque", "torque_sensor"), ("tau_model", "joint_motor_torque"), ("tau_cmd", "tau")]
)
def test_a_measured_torque_is_preferred(left, taken):
    said = read(write({"t": T} | each("q{}", Q) | each(left + "{}", 0 * Q) | each(taken + "{}", TAU)))
    assert f"'{taken}1'…, and leaves '{left}1'" in said
    assert "warning" not in said


def test_an_open_choice_or_a_computed_torque_is_a_warning():
    assert "warning" in read(write(PLAIN | each("effort{}", 0 * Q)))
    assert "warning" in read(write({"t": T} | each("q{}", Q) | each("tau_model{}", TAU)))


def test_array_files():
    savemat("plain.mat", {"t": T, "q": Q.T, "tau": TAU, "gain": 3})
    savemat("nested.mat", {"log": {"time": T[:, None], "q_deg": np.degrees(Q), "tau": TAU}})
    np.savez("named.npz", t=T, name=NAMES[ROS_ORDER], position=Q[:, ROS_ORDER], effort=TAU[:, ROS_ORDER])
    np.save("all.npy", np.column_stack([T, Q, TAU]))
    for name in ("plain.mat", "nested.mat", "named.npz", "all.npy"):
        read(name)
    for name, values in (("t", T), ("q", Q), ("tau", TAU)):
        np.save(name, values)
    read("t.npy", "q.npy", "tau.npy")


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    np.save("log.npy", np.array([Trap()]))
    with pytest.raises(InputError, match="pickled"):
        read("log.npy")
    np.savez("log.npz", t=T, q=Q, tau=TAU, more=np.array([Trap()]))
    assert "'more': not used" in read("log.npz")
    assert not Path("unpickled").exists()


def test_a_bags_topic():
    store = get_typestore(Stores.LATEST)
    kinds = ("sensor_msgs/msg/JointState", "std_msgs/msg/Header", "builtin_interfaces/msg/Time")
    state, header, time = (store.types[kind] for kind in kinds)
    topics = {
        "/a_gripper/joint_states": (["finger"], Q[:, :1], TAU[:, :1]),
        "/joint_commands": (NAMES.tolist(), Q, 2 * TAU),
        "/joint_states": (NAMES.tolist(), Q, 0 * TAU),
        "/ur/joint_states": (NAMES.tolist(), Q, TAU),
    }
    with Writer("bag", version=9) as bag:
        for topic, (names, *fields) in topics.items():
            link = bag.add_connection(topic, kinds[0], typestore=store)
            for t, q, tau in zip(np.round(1e9 * (100 + T)).astype(int).tolist(), *fields):
                message = state(header(time(*divmod(t, 10**9)), ""), names, q, np.array([]), tau)
                bag.write(link, t, store.serialize_cdr(message, kinds[0]))
    assert "reads the topic /ur/joint_states" in read("bag")
    assert_allclose(read_log(Path("bag"), ROBOT, LogOptions(topic="joint_commands")).tau, 2 * TAU)
    with pytest.raises(InputError, match="--topic"):
        read("bag", topic="/other")


def test_a_file_means_the_same_as_a_log_and_as_a_table():
    in_degrees = [[f"{value:.7f} deg".replace(".", ",") for value in row] for row in np.degrees(Q)]
    torques = np.char.replace(TAU.astype(str), ".", ",")
    times = {"t （ms）": np.rint(1e3 * T).astype(int)}
    read(name := write(times | each("q{}", in_degrees) | each("tau{}", torques), separator=";"))
    wanted = {"t": "time", "q1": "angle"}
    assert_allclose(Table(Path(name), wanted).numbers(wanted), np.column_stack([T, Q[:, 0]]), atol=1e-7)

    write(PLAIN | {"q1": ["1,234", *Q[1:, 0]]}, separator=";")
    for reading in (lambda: read(name), lambda: Table(Path(name), wanted).numbers(wanted)):
        with pytest.raises(InputError, match=r"log\.csv:2: .*could be 1234"):
            reading()


def test_a_row_counter_is_not_a_time():
    read(write(PLAIN | {"t": np.arange(len(T))}), rate=100)


def test_a_first_column_that_does_not_rise_is_not_a_time():
    name = write(each("q{}", np.column_stack([Q[::-1], 0 * T])) | each("tau{}", TAU), header=False)
    with pytest.raises(InputError, match="--column"):
        read(name, rate=100)


def test_a_wrench_or_a_pose_is_not_taken_for_the_joints():
    others = each("force_torque_sensor{}", 0 * Q) | each("cartesian_position{}", 0 * Q)
    read(write(others | {"t": T} | each("J{}", Q) | each("tau{}", TAU)))


@pytest.mark.parametrize("header", [True, False])
def test_rows_of_settings_above_a_log(header):
    path = Path(write(PLAIN, header=header))
    path.write_text("position log, day two\ngains,1,2,3\n" + path.read_text())
    read(path)


def test_a_missing_name_does_not_fall_back_on_the_order():
    named = each("name{}", np.tile(NAMES[ROS_ORDER], (len(T), 1)))
    del named["name1"]
    with pytest.raises(InputError, match="no columns hold positions"):
        read(write({"t": T} | named | each("q{}", Q[:, ROS_ORDER]) | each("tau{}", TAU[:, ROS_ORDER])))
