"""Teaching a program by jogging the arm with sliders."""

import time
from collections.abc import Callable
from contextlib import suppress
from math import degrees, pi
from pathlib import Path

import numpy as np

from ...controllers.planning import Teacher
from ...sim.errors import InputError
from ...sim.model import Robot
from ...sim.physics.bullet.display import Display
from ...sim.physics.bullet.world import WorldClosed
from .viewpoints import view_of

_WAIT_SECONDS = 1.0


def teach_by_sliders(robot: Robot, out: Path, on_message: Callable[[str], object]) -> int:
    """Opens a window, and saves the program after every click. Returns the number of moves."""
    teacher, q = Teacher(robot), robot.home
    actions = {
        "joint move": lambda: teacher.record("joint", q),
        "line": lambda: teacher.record("line", q),
        "arc: via point": lambda: teacher.record("via", q),
        "arc: end point": lambda: teacher.record("arc", q),
        f"wait {_WAIT_SECONDS:g} s": lambda: teacher.wait(_WAIT_SECONDS),
        "undo": teacher.undo,
    }
    scales = np.where(robot.prismatic, 1000, degrees(1))
    # A joint without limits still needs ends for its slider.
    ranges = np.nan_to_num([robot.lower, robot.upper, robot.home], posinf=2 * pi, neginf=-2 * pi) * scales
    tip = robot.fk(robot.home)[:3, 3]

    with Display(robot, {}, gui=True) as display, suppress(WorldClosed):
        window = display.window(view_of(robot, q[None]), panels=True)
        units = ["mm" if slides else "deg" for slides in robot.prismatic]
        names = [f"{name} ({unit})" for name, unit in zip(robot.joint_names, units)]
        sliders = [window.slider(name, *values) for name, values in zip(names, ranges.T)]
        buttons, done = {name: window.button(name) for name in actions}, window.button("done")
        while window.is_open and not done():
            # The sliders hold single precision, which can stray past a limit.
            q = np.clip(np.round([read() for read in sliders], 3) / scales, robot.lower, robot.upper)
            display.place_arm(q)
            for name in (name for name, clicked in buttons.items() if clicked()):
                try:
                    actions[name]()
                    message = f"{name}: {len(teacher)} moves so far"
                except InputError as error:
                    message = f"not recorded: {error}"
                _save(teacher, out)
                on_message(message)
                window.show_text(message, (tip / 2 + (-0.4, 0, 0.45)).tolist())
            time.sleep(0.02)
    return len(teacher)


def _save(teacher: Teacher, out: Path) -> None:
    if len(teacher):
        teacher.save(out)
    else:
        out.unlink(missing_ok=True)
