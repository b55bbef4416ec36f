import numpy as np
import pytest

from armrig.sim import InputError, load_robot

ARITY = {
    1: "jacobian mass_matrix gravity friction manipulability",
    2: "coriolis tip_velocity joint_velocity",
    3: "inverse_dynamics forward_dynamics",
}
ROBOT = load_robot("ur5", viscous_friction=1)


@pytest.mark.parametrize(
    ("name", "count"), [(name, count) for count in ARITY for name in ARITY[count].split()]
)
@pytest.mark.parametrize("rows", [1, 6, 7])
def test_rows_give_each_rows_answer(name, count, rows):
    method, given = getattr(ROBOT, name), np.random.default_rng(0).normal(size=(count, rows, 6))
    assert np.array_equal(method(*given), [method(*given[:, row]) for row in range(rows)])


def test_one_row_serves_for_all_and_unequal_counts_are_refused():
    q = np.ones((4, 6))
    assert ROBOT.inverse_dynamics(q, np.zeros(6), np.zeros(6)) == pytest.approx(ROBOT.gravity(q))
    with pytest.raises(InputError, match="4 rows in one argument, and 3"):
        ROBOT.coriolis(q, q[:3])
