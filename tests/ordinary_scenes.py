"""Seeded scenes of everyday contact, each with an answer from statics or a closed form.

`scene(seed, folder)` makes one, and `trial(seed, folder)` also runs and judges it. The kinds take turns, so any
eight seeds in a row hold one of each. Every scene has default settings. No scene is near a limit of friction or
of tipping, where the answer itself would be in doubt.
"""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

from armrig.scenarios import run
from armrig.sim.errors import InputError

G = 9.81
SIZES = (0.005, 0.3)  # m
MASSES = (0.005, 5.0)  # kg
DENSITIES = (30, 20_000)  # kg/m³, from foam to tungsten

# A place is right within 1 mm, or within 5% of the part's least size if that is more: a gripper still finds it.
PLACE, PLACE_SHARE = 0.001, 0.05
# A distance slid and a steady force are right within 5%: a friction coefficient is seldom known better.
SHARE = 0.05
# A part on a flat face may turn by 3°, which moves its edge by 5% of its half width.
TURN = np.radians(3)
# A steady force may ripple by 20%. More would trip a force limit that has an ordinary margin.
RIPPLE = 0.2

ASIDE = np.array([3.0, 0.0, 1.0])  # far from the SCARA
PROBE_TIP = np.array([0.4869, 0.10915, 0.311859])  # in the UR5's home pose
PROBE_RADIUS = 0.01
GRIPPER_TCP = np.array([0.4869, 0.10915, 0.286859])  # in the home pose; the fingers close along x
FINGERTIP = 0.015  # below the gripper's TCP
UP = np.array([0.0, 0.0, 1.0])

FLAT_TOPPED = ("box", "box", "cylinder", "mesh block", "mesh prism")
FLAT_BOTTOMED = (*FLAT_TOPPED, "mesh angle", "mesh tube")
ROLLING = ("sphere", "lying cylinder")
ANY_SHAPE = (*FLAT_BOTTOMED, *ROLLING, *ROLLING)
MESH_FORMATS = ("plain", "plain", "in mm", "inside out", "split by colour", "split by face")


class Scene(NamedTuple):
    """A scenario and its judge, which takes a Result and says what is wrong, or returns "" if nothing is."""

    kind: str
    scenario: dict
    judge: Callable[..., str]
    description: str


class Trial(NamedTuple):
    """A judged run. `fault` is "" if it is right. `warnings` includes a failed run and a refusal."""

    seed: int
    kind: str
    description: str
    fault: str
    warnings: tuple[str, ...]


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def pick(rng, options):
    return options[rng.integers(len(options))]


def heading(rng):
    """A rotation about z. One in three is along an axis, as users often draw a scene."""
    angle = rng.integers(4) * np.pi / 2 if rng.random() < 1 / 3 else rng.uniform(-np.pi, np.pi)
    return Rotation.from_rotvec(angle * UP)


def pose_keys(position, rotation):
    return {"position": position.tolist(), "rpy": rotation.as_euler("xyz").tolist()}


# Meshes


def angle_mesh(size):
    """An L section that lies on one leg, with its bounding box centred on the origin."""
    t = 0.3
    outline = np.array([[0, 0], [1, 0], [1, t], [t, t], [t, 1], [0, 1]]) - 0.5
    vertices = [[x, y, z] for y in (-0.5, 0.5) for x, z in outline]
    faces = [face for i in range(1, 5) for face in ([0, i, i + 1], [6, i + 7, i + 6])]
    for i in range(6):
        j = (i + 1) % 6
        faces += [[i, i + 6, j + 6], [i, j + 6, j]]
    return trimesh.Trimesh(np.array(vertices) * size, faces)


def bin_mesh(inside, wall):
    """A bin whose inner floor is centred on the origin. With no `wall` it is an open surface of five sides."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    half, height = inside[:2] / 2, inside[2]
    rings = [(half, 0), (half, height)]
    faces = [[0, 1, 2], [0, 2, 3]]
    if wall:
        rings += [(half + wall, height), (half + wall, -wall)]
        faces += [[12, 14, 13], [12, 15, 14]]
    for first in range(0, 4 * len(rings) - 4, 4):
        for side in range(4):
            i, j = first + side, first + (side + 1) % 4
            faces += [[i, i + 4, j + 4], [i, j + 4, j]]
    return trimesh.Trimesh([[*corner * reach, z] for reach, z in rings for corner in corners], faces)


def part_mesh(shape, size):
    if shape == "mesh block":
        return trimesh.creation.box(size)
    if shape == "mesh angle":
        return angle_mesh(size)
    if shape == "mesh prism":
        return trimesh.creation.cylinder(size[0] / 2, size[2], sections=6)
    return trimesh.creation.annulus(0.3 * size[0], 0.5 * size[0], size[2], sections=24)


def obj_text(mesh, groups):
    """An OBJ file with an object and a material for each group of triangles. The groups share no vertices."""
    lines, number = [], count(1)
    for group in np.unique(groups):
        lines += [f"o surface{group}", f"usemtl colour{group}"]
        for triangle in mesh.triangles[groups == group]:
            lines += [f"v {x:.9f} {y:.9f} {z:.9f}" for x, y, z in triangle]
            lines.append(f"f {next(number)} {next(number)} {next(number)}")
    return "\n".join(lines) + "\n"


def saved(rng, mesh, stem):
    """Saves a mesh in one of the ways that CAD tools do. Returns the body's keys, and the name of that way."""
    form = pick(rng, MESH_FORMATS)
    if form.startswith("split"):
        by_face = np.unique(mesh.face_normals.round(4) + 0.0, axis=0, return_inverse=True)[1].ravel()
        by_colour = (mesh.face_normals[:, 2] > 0.5).astype(int)
        path = stem.with_suffix(".obj")
        path.write_text(obj_text(mesh, by_face if form == "split by face" else by_colour))
        return {"mesh": str(path)}, form
    path, mesh = stem.with_suffix(".stl"), mesh.copy()
    if form == "inside out":
        mesh.invert()
    if form == "in mm":
        mesh.apply_scale(1000)
    mesh.export(path)
    return {"mesh": str(path)} | ({"scale": 0.001} if form == "in mm" else {}), form


# Parts


class Part(NamedTuple):
    """A free body. Its origin is the centre of its bounding box, whose `size` is measured as the part lies."""

    shape: str
    size: np.ndarray
    mass: float

    @property
    def width(self):
        return self.size[:2].min()

    @property
    def height(self):
        return self.size[2]

    @property
    def tolerance(self):
        return max(PLACE, PLACE_SHARE * self.size.min())

    @property
    def volume(self):
        if self.shape.startswith("mesh"):
            return part_mesh(self.shape, self.size).volume
        return self.size.prod() * {"box": 1, "sphere": np.pi / 6}.get(self.shape, np.pi / 4)


def draw_part(rng, shapes, suits=lambda part: True, slenderness=3.0):
    """A part of a density that exists, which `suits` accepts. `slenderness` bounds the ratio of its sizes."""
    shape = pick(rng, shapes)
    while True:
        x, y, z = log_uniform(rng, *SIZES) / slenderness ** rng.random(3)
        if shape in ("cylinder", "mesh prism", "mesh tube", "sphere"):
            y = x
        if shape in ROLLING:
            z = x
        part = Part(shape, np.array([x, y, z]), log_uniform(rng, *MASSES))
        if (
            min(x, y, z) >= SIZES[0]
            and suits(part)
            and DENSITIES[0] <= part.mass / part.volume <= DENSITIES[1]
        ):
            return part


def squat(part):
    """Whether a part is too low to tip: tipping needs a sideways force of twice its weight, or more."""
    return part.shape in ROLLING or part.height <= 0.5 * part.width


class Layout:
    """The bodies of a scene in the making. Places are in a frame on the supporting surface, with z as its normal."""

    def __init__(self, rng, folder, origin, rotation, friction=None):
        self.rng, self.folder, self.origin, self.rotation = rng, folder, origin, rotation
        self.friction = rng.uniform(0.2, 0.8) if friction is None else friction
        self.bodies, self.words = {}, []

    def point(self, local):
        return self.origin + self.rotation.apply(local)

    def add(self, name, keys, local, turn=None):
        rotation = self.rotation if turn is None else self.rotation * turn
        self.bodies[name] = keys | pose_keys(self.point(local), rotation) | {"friction": self.friction}

    def add_support(self, name, length, width, thickness=0.04, **keys):
        """Adds a slab under the origin. One in three is a mesh, and half of those have many triangles."""
        size = [float(length), float(width), float(thickness)]
        shape, form = {"box": size}, "box"
        if self.rng.random() < 1 / 3:
            mesh = trimesh.creation.box(size)
            if self.rng.random() < 0.5:
                mesh = mesh.subdivide().subdivide()
            shape, form = saved(self.rng, mesh, self.folder / name)
            form = f"mesh of {len(mesh.faces)} triangles, {form}"
        self.add(name, shape | keys, -thickness / 2 * UP)
        self.words.append(f"{name}: {form}, {thickness * 1000:.0f} mm thick")

    def add_part(self, name, part, x=0.0, y=0.0, gap=0.0, turn=None):
        """Adds a part with its underside `gap` above the surface. Returns the position of its origin."""
        sx, sy, sz = part.size.tolist()
        turn, form = Rotation.identity() if turn is None else turn, part.shape
        if part.shape == "box":
            shape = {"box": [sx, sy, sz]}
        elif part.shape == "sphere":
            shape = {"sphere": sx / 2}
        elif part.shape == "cylinder":
            shape = {"cylinder": [sx / 2, sz]}
        elif part.shape == "lying cylinder":
            shape, turn = {"cylinder": [sx / 2, sy]}, turn * Rotation.from_rotvec([np.pi / 2, 0, 0])
        else:
            shape, way = saved(self.rng, part_mesh(part.shape, part.size), self.folder / name)
            form = f"{part.shape}, {way}"
        local = [x, y, gap + sz / 2]
        self.add(name, shape | {"mass": part.mass}, local, turn)
        sizes = "×".join(f"{each * 1000:.0f}" for each in part.size)
        self.words.append(f"{name}: {form}, {sizes} mm, {part.mass * 1000:.0f} g")
        return self.point(local)

    def alone(self, duration):
        """The scenario in which the arm stands aside."""
        return {
            "robot": "scara",
            "controller": "inverse_dynamics",
            "duration": duration,
            "scene": self.bodies,
        }

    def with_ur5(self, tool, controller, **keys):
        return {
            "robot": {"name": "ur5", "tool": tool},
            "controller": controller,
            **keys,
            "scene": self.bodies,
        }


# Checks. Each returns a list of faults, and is written so that NaN is a fault.


def off(what, error, tolerance, unit="mm"):
    """Compares the size of `error`, a number or a vector in SI units, with its tolerance."""
    if np.linalg.norm(error) <= tolerance:
        return []
    scale = {"mm": 1000, "N": 1, "deg": 180 / np.pi}[unit]
    shown = np.round(np.asarray(error) * scale, 3).tolist()
    return [f"{what} is off by {shown} {unit} (tolerance {tolerance * scale:.3g})"]


def end(result, name):
    return result.trace[f"{name}.pose"][-1, :3]


def stays(result, name, part, place):
    faults = off(f"{name}'s place", end(result, name) - place, part.tolerance)
    if faults or part.shape in ROLLING:
        return faults
    first, last = Rotation.from_quat(result.trace[f"{name}.pose"][[0, -1], 3:])
    return off(f"{name}'s orientation", (last * first.inv()).magnitude(), TURN, "deg")


def lands(result, part, floor):
    """A part that falls flat, with no bounce, ends on the same face."""
    return off("part's height", end(result, "part")[2] - floor - part.height / 2, part.tolerance)


def steady(pressure, force):
    faults = off("the mean normal force", pressure.mean() - force, SHARE * force, "N")
    return faults + off("the worst normal force", np.abs(pressure - force).max(), RIPPLE * force, "N")


def while_travelling(result, direction, low, high):
    """The ticks at which the TCP has travelled between `low` and `high` along `direction`."""
    tcp = result.trace["tcp_pose"][:, :3]
    travel = (tcp - tcp[0]) @ direction
    return (low < travel) & (travel < high)


# Scenes. Each returns its layout, its scenario, and a function from a Result to a list of faults.


def table(rng, folder):
    """One to three parts at rest on a level table stay where they are."""
    layout = Layout(rng, folder, ASIDE, heading(rng))
    layout.add_support("table", 1.6, 0.8)
    placed = []
    for i in range(rng.integers(1, 4)):
        part = draw_part(rng, ANY_SHAPE)
        x, y = np.array([0.5 * (i - 1), 0]) + rng.uniform(-0.03, 0.03, 2)
        placed.append((f"part{i}", part, layout.add_part(f"part{i}", part, x, y, turn=heading(rng))))
    return layout, layout.alone(1.5), lambda result: [f for each in placed for f in stays(result, *each)]


def bin_(rng, folder):
    """A part that is let go in a bin, or just above it, ends on the bin's floor."""
    layout = Layout(rng, folder, ASIDE, heading(rng))
    part = draw_part(rng, ANY_SHAPE, squat)
    reach = np.linalg.norm(part.size[:2])
    inside = np.array([*(reach * rng.uniform(1.5, 3, 2) + 0.02), part.height + rng.uniform(0.02, 0.1)])
    wall, build = log_uniform(rng, 0.002, 0.02), pick(rng, ("open mesh", "closed mesh", "boxes"))
    if build == "boxes":
        layout.add("bin", {"box": [*(inside[:2] + 2 * wall).tolist(), wall]}, -wall / 2 * UP)
        for i, (axis, side) in enumerate([(0, -1), (0, 1), (1, -1), (1, 1)]):
            size, centre = inside.copy(), inside[2] / 2 * UP
            size[axis], centre[axis] = wall, side * (inside[axis] + wall) / 2
            layout.add(f"wall{i}", {"box": size.tolist()}, centre)
    else:
        wall = wall if build == "closed mesh" else 0
        keys, form = saved(rng, bin_mesh(inside, wall), folder / "bin")
        layout.add("bin", keys, np.zeros(3))
        build = f"{build}, {form}"
    gap = rng.uniform(0.002, inside[2] + 0.02)
    layout.words.append(f"bin: {build}, {wall * 1000:.0f} mm thick; a fall of {gap * 1000:.0f} mm")
    layout.add_part("part", part, *(rng.uniform(-0.2, 0.2, 2) * reach), gap, heading(rng))

    def faults(result):
        across = layout.rotation.inv().apply(end(result, "part") - ASIDE)[:2]
        escaped = [] if all(np.abs(across) < inside[:2] / 2) else ["part is outside the bin"]
        return lands(result, part, ASIDE[2]) + escaped

    return layout, layout.alone(0.8), faults


def slope(rng, folder):
    """A part holds if tan θ < μ, and else slides at g (sin θ − μ cos θ).

    A round part rolls at g sin θ / (1 + k), where k = I / (m r²), if μ > k tan θ / (1 + k).
    """
    motion, friction = pick(rng, ("holds", "slides", "rolls")), rng.uniform(0.2, 0.7)
    part = draw_part(rng, ROLLING if motion == "rolls" else FLAT_BOTTOMED, squat)
    ratios = {"holds": (0.3, 0.88), "slides": (1.25, 2), "rolls": (0.2, 1)}  # tan θ / μ
    angle = np.arctan(friction * rng.uniform(*ratios[motion]))
    acceleration = {
        "holds": 0.0,
        "slides": G * (np.sin(angle) - friction * np.cos(angle)),
        "rolls": G * np.sin(angle) / (1.4 if part.shape == "sphere" else 1.5),
    }[motion]
    duration = 1.0 if motion == "holds" else round(float(np.clip(np.sqrt(0.6 / acceleration), 0.4, 1)), 1)
    distance = acceleration * duration**2 / 2
    yaw = heading(rng)
    layout = Layout(rng, folder, ASIDE, yaw * Rotation.from_rotvec([0, angle, 0]), friction)
    layout.words.append(
        f"{motion} at {np.degrees(angle):.0f}°, heading {np.degrees(yaw.as_rotvec()[2]):.0f}°, μ {friction:.2f}"
    )
    layout.add_support("ramp", 1.4, 0.7)
    start = layout.add_part("part", part, -0.3, 0.02)

    def faults(result):
        if motion == "holds":
            return stays(result, "part", part, start)
        down, across, normal = layout.rotation.inv().apply(end(result, "part") - start)
        travel = f"the travel of {distance * 1000:.0f} mm (down, across)"
        return off(travel, [down - distance, across], SHARE * distance) + off(
            "part's height above the ramp", normal, part.tolerance
        )

    return layout, layout.alone(duration), faults


def stack(rng, folder):
    """Parts that are centred on one another stay so: equal ones, mixed ones, or a heavy one on a light one."""
    layout = Layout(rng, folder, ASIDE, heading(rng))
    layout.add_support("table", 0.8, 0.8)
    order = pick(rng, ("equal", "mixed", "heavy on light"))

    def low(part):
        return part.height <= part.width

    if order == "equal":
        part = draw_part(rng, FLAT_TOPPED, low)
        parts = [part] * int(min(rng.integers(3, 11), 5 * part.width / part.height))
    elif order == "mixed":
        parts = [draw_part(rng, FLAT_TOPPED, low) for _ in range(rng.integers(2, 5))]
        parts.sort(key=lambda part: -part.width)
    else:
        light = draw_part(rng, FLAT_TOPPED, lambda part: low(part) and part.mass < 0.1 and part.width > 0.025)

        def heavy(part):
            return low(part) and part.mass > 20 * light.mass and part.size.max() < 2.5 * light.width

        parts = [light, draw_part(rng, FLAT_TOPPED, heavy)]
    layout.words.append(order)
    placed, gap = [], 0.0
    for i, part in enumerate(parts):
        placed.append((f"part{i}", part, layout.add_part(f"part{i}", part, 0.05, 0.02, gap)))
        gap += part.height
    return layout, layout.alone(1.0), lambda result: [f for each in placed for f in stays(result, *each)]


def drop(rng, folder):
    """A part that falls 20 mm to 0.6 m ends on the floor, however thin both are."""
    layout = Layout(rng, folder, ASIDE, heading(rng))
    if rng.random() < 0.4:
        part = draw_part(rng, FLAT_TOPPED, lambda part: squat(part) and part.height < 0.008, slenderness=20)
    else:
        part = draw_part(rng, ANY_SHAPE, squat)
    gap = log_uniform(rng, 0.02, 0.6)
    layout.add_support("floor_plate", 1.2, 1.2, log_uniform(rng, 0.002, 0.04))
    layout.add_part("part", part, *rng.uniform(-0.1, 0.1, 2), gap, heading(rng))
    layout.words.append(f"a fall of {gap * 1000:.0f} mm")
    duration = round(float(np.sqrt(2 * gap / G)) + 0.5, 1)
    return layout, layout.alone(duration), lambda result: lands(result, part, ASIDE[2])


def press(rng, folder):
    """The probe presses the middle of a rigid part. The part stays, bears the force, and stops the tip."""
    part = draw_part(rng, FLAT_TOPPED, lambda part: part.height <= part.width)
    force, top = log_uniform(rng, 5, 100), PROBE_TIP - 0.001 * UP
    layout = Layout(rng, folder, top - part.height * UP, heading(rng))
    layout.add_support("table", 0.36, 0.36)
    place = layout.add_part("part", part)
    layout.words.append(f"{force:.0f} N")

    def faults(result):
        pressure = -result.trace["part.force"][result.trace["t"] > 1.7, 2]
        tip = off("the tip's height", result.trace["tcp_pose"][-1, 2] - top[2], part.tolerance)
        return stays(result, "part", part, place) + tip + steady(pressure, force)

    controller = {"type": "adaptive_impedance", "force": [0, 0, -force]}
    return layout, layout.with_ur5("probe", controller, duration=2.0), faults


def probe_slide(rng, folder):
    """The probe slides under a normal force F, and drags the surface with μ F along its path."""
    force, path = log_uniform(rng, 5, 60), heading(rng).apply([1, 0, 0])
    # The path starts off centre, so that it crosses the edges of a mesh's triangles.
    layout = Layout(rng, folder, PROBE_TIP - 0.001 * UP + 0.035 * path, heading(rng), rng.uniform(0.1, 0.6))
    compliance = pick(rng, ({}, {"stiffness": 20_000, "damping": 40}))
    layout.add_support("table", 0.25, 0.2, **compliance)
    layout.words.append(f"the probe slides, {force:.0f} N, μ {layout.friction:.2f}, {compliance or 'rigid'}")
    line = {"type": "line", "to": (PROBE_TIP + 0.06 * path).tolist(), "speed": 0.04}
    reference = {"type": "program", "moves": [{"type": "wait", "duration": 1.2}, line]}

    def faults(result):
        exerted = result.trace["table.force"][while_travelling(result, path, 0.02, 0.05)]
        if not len(exerted):
            return ["the probe did not slide"]
        drag = layout.friction * force
        error = exerted[:, :2].mean(axis=0) - drag * path[:2]
        return steady(-exerted[:, 2], force) + off("the friction force", error, SHARE * drag, "N")

    controller = {"type": "adaptive_impedance", "force": [0, 0, -force]}
    return layout, layout.with_ur5("probe", controller, reference=reference, duration=2.8), faults


def push(rng, folder):
    """The probe pushes the middle of a block's side. The block keeps pace, and resists with μ times its load."""
    part = draw_part(rng, ("box", "box", "mesh block"), lambda p: p.width > 0.06 and 0.02 < p.height < 0.08)
    rotation, clearance = heading(rng), 0.002
    path = rotation.apply([1, 0, 0])
    layout = Layout(rng, folder, PROBE_TIP - 0.003 * UP, rotation, rng.uniform(0.2, 0.6))
    layout.origin = layout.point([PROBE_RADIUS + clearance + part.size[0] / 2, 0, 0])
    layout.add_support("table", part.size[0] + 0.06, part.size[1] + 0.04)
    start = layout.add_part("part", part)
    layout.words.append(f"pushed, μ {layout.friction:.2f}")
    line = {"type": "line", "to": (PROBE_TIP + 0.025 * path).tolist(), "speed": 0.02}

    def faults(result):
        exerted = result.trace["part.force"][while_travelling(result, path, 0.006, 0.02)]
        if not len(exerted):
            return ["the probe did not push"]
        mean, tcp = exerted.mean(axis=0), result.trace["tcp_pose"][:, :3]
        resistance = layout.friction * (part.mass * G - mean[2])
        place = start + ((tcp[-1] - tcp[0]) @ path - clearance) * path
        return off("part's place", end(result, "part") - place, part.tolerance) + off(
            "the pushing force", mean @ path - resistance, SHARE * resistance, "N"
        )

    controller = {"type": "inverse_dynamics", "kp": 2500, "kd": 100}
    reference = {"type": "program", "moves": [line]}
    return layout, layout.with_ur5("probe", controller, reference=reference, duration=1.5), faults


def belt(rng, folder):
    """A part that is set on a belt of speed v slips back by v² / (2 μ g), and then moves with the belt."""
    layout = Layout(rng, folder, ASIDE, heading(rng))
    part, speed, duration = draw_part(rng, FLAT_BOTTOMED, squat), log_uniform(rng, 0.05, 0.3), 1.0
    path = layout.rotation.apply([1, 0, 0])
    layout.add_support("belt", 1.2, 0.6, motion={"velocity": (speed * path).tolist()})
    start = layout.add_part("part", part, 0.1, 0.02, turn=heading(rng))
    layout.words.append(f"carried at {speed:.2f} m/s, μ {layout.friction:.2f}")
    place = start + (speed * duration - speed**2 / (2 * layout.friction * G)) * path
    return layout, layout.alone(duration), lambda result: stays(result, "part", part, place)


def slide(rng, folder):
    return pick(rng, (probe_slide, probe_slide, push, belt))(rng, folder)


def grasp(rng, folder):
    """The gripper lifts a part if 2 μ F exceeds its weight. If not, the part stays on the table."""
    holds = rng.random() < 0.7

    def fits(part):
        between_fingers = part.size[0] < 0.08 and part.size[1] < 0.12 and 0.012 < part.height < 0.065
        return between_fingers and part.height <= 2 * part.width and (holds or part.mass > 0.2)

    part = draw_part(rng, ("box", "box", "cylinder", "mesh block", "mesh tube", *ROLLING), fits)
    origin = GRIPPER_TCP - (FINGERTIP + 0.002) * UP
    layout = Layout(rng, folder, origin, Rotation.identity(), rng.uniform(0.3, 0.8))
    layout.add_support("table", 0.3, 0.3)
    start = layout.add_part("part", part)
    least = part.mass * G / (2 * layout.friction)
    force = log_uniform(rng, max(5, 1.5 * least), 200) if holds else least * rng.uniform(0.3, 0.75)
    layout.words.append(f"{'holds' if holds else 'slips'}: {force:.1f} N, where {least:.2f} N is needed")
    lift = {"type": "line", "to": (GRIPPER_TCP + 0.04 * UP).tolist(), "speed": 0.1}
    reference = {"type": "program", "moves": [{"type": "grip", "width": 0, "force": force}, lift]}

    def faults(result):
        if not holds:
            return lands(result, part, origin[2])
        # The arm sags under a load that its model lacks, so the part is compared with the TCP.
        tcp = result.trace["tcp_pose"][:, :3]
        lifted = [] if tcp[-1, 2] - tcp[0, 2] > 0.02 else ["the gripper did not rise"]
        return lifted + off("part's place", end(result, "part") - start - (tcp[-1] - tcp[0]), part.tolerance)

    controller = {"type": "inverse_dynamics", "kp": 2500, "kd": 100}
    return layout, layout.with_ur5("parallel_gripper", controller, reference=reference), faults


KINDS = {
    "tables": table,
    "bins": bin_,
    "slopes": slope,
    "stacks": stack,
    "drops": drop,
    "presses": press,
    "slides": slide,
    "grasps": grasp,
}


def kind_of(seed):
    return list(KINDS)[seed % len(KINDS)]


def scene(seed, folder):
    """The scene of this seed. Its meshes are written into `folder`, which no other scene should share."""
    folder = Path(folder).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    layout, scenario, faults = KINDS[kind_of(seed)](np.random.default_rng(seed), folder)

    def judge(result):
        return "; ".join(faults(result)) if result.metrics["success"] else "the run did not reach its end"

    return Scene(kind_of(seed), scenario, judge, "; ".join(layout.words))


def trial(seed, folder, engine=None):
    """Runs and judges the scene of this seed, on `engine` or else on the default one."""
    kind, scenario, judge, description = scene(seed, folder)
    try:
        result = run(scenario, {"engine": engine} if engine else None)
    except InputError as error:
        return Trial(seed, kind, description, "the scene was refused", (f"refused: {error}",))
    warnings = [f"{each.code}: {each.message}" for each in result.diagnostics if each.level == "warning"]
    fault = judge(result)
    if kind == "grasps" and "slips:" in description:  # this warning is the right answer, and no false alarm
        others = [each for each in warnings if not each.startswith("dropped:")]
        fault, warnings = fault or ("" if others != warnings else "the slip was not reported"), others
    if not result.metrics["success"]:
        warnings.append(f"{result.metrics['outcome']}: {result.metrics['message']}")
    return Trial(seed, kind, description, fault, tuple(warnings))
