"""Meshes as CAD tools save them, and the inertia of parts, against closed forms."""

import re
from pathlib import Path

import numpy as np
import pybullet_data
import pytest
import trimesh
from numpy.testing import assert_allclose
from trimesh import Trimesh
from trimesh.creation import annulus, box, icosphere, revolve

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment
from armrig.scenarios.view.scene_view import SceneView
from armrig.sim import InputError, load_robot
from armrig.sim.input.notes import collecting
from armrig.sim.input.parameters import parse
from armrig.sim.model.meshes import convex_parts, solids
from armrig.sim.model.urdf.document import Document, inertia_of
from armrig.sim.physics.scene.description import describe
from armrig.sim.physics.scene.spec import BodySpec

ASIDE = [0, 2, 0]
CUBE = '<collision><geometry><box size="0.05 0.05 0.05"/></geometry></collision>'


def scenario(seconds=0.3, **scene):
    return {"robot": "scara", "controller": "position", "duration": seconds, "scene": scene}


def ball(z, x=0.0):
    return {"sphere": 0.005, "mass": 0.02, "position": [x, 2, z]}


def codes(result):
    return {each.code for each in result.diagnostics}


def described(**keys):
    """The description, its root link's inertia, and the codes of its diagnostics."""
    with collecting() as reports:
        body = describe(parse(BodySpec, keys))
    document = Document(body.urdf, Path())
    return body, inertia_of(document.links[document.root_link]), {each.diagnostic.code for each in reports}


def saved(path, *objects):
    """Writes one object, or an OBJ file of several."""
    if path.suffix == ".obj":
        lines, first = [], 1
        for number, each in enumerate(objects):
            lines += [f"o part{number}", f"usemtl colour{number}"]
            lines += [f"v {x:.9f} {y:.9f} {z:.9f}" for x, y, z in each.vertices]
            lines += [f"f {a} {b} {c}" for a, b, c in each.faces + first]
            first += len(each.vertices)
        path.write_text("\n".join(lines) + "\n")
    elif path.suffix == ".dae":
        path.write_bytes(trimesh.exchange.dae.export_collada(list(objects)))
    else:
        objects[0].export(path)
    return path


def urdf(folder, link):
    (path := folder / "part.urdf").write_text(f'<robot name="part"><link name="part">{link}</link></robot>')
    return path


def collision(path, attributes=""):
    return f'<collision {attributes}><geometry><mesh filename="{path.name}"/></geometry></collision>'


def inertial(mass, *moments):
    return '<inertial><mass value="{}"/><inertia ixx="{}" iyy="{}" izz="{}"/></inertial>'.format(
        mass, *moments
    )


def only(mesh, faces):
    return Trimesh(mesh.vertices, mesh.faces[faces], process=False)


def cup():
    """A square cup, 100 mm wide and 40 mm high, whose floor and walls are 10 mm thick."""
    outer, inner = 0.05 * 2**0.5, 0.04 * 2**0.5
    profile = [[0, 0], [outer, 0], [outer, 0.04], [inner, 0.04], [inner, 0.01], [0, 0.01]]
    return revolve(profile, sections=4)


CUP_VOLUME = 0.1**2 * 0.04 - 0.08**2 * 0.03
CUP_CENTRE = (0.1**2 * 0.04 * 0.02 - 0.08**2 * 0.03 * 0.025) / CUP_VOLUME


def cup_file(form, folder):
    """The keys of a body that is the cup, as one CAD tool or another saves it."""
    mesh, stl, obj = cup(), folder / "cup.stl", folder / "cup.obj"
    index = np.arange(len(mesh.faces))
    colours = [only(mesh, mesh.face_normals[:, 2] > 0.5), only(mesh, mesh.face_normals[:, 2] <= 0.5)]
    mixed = np.where(index[:, None] % 3, mesh.faces, mesh.faces[:, ::-1])
    jitter = np.random.default_rng(0).uniform(-1e-6, 1e-6, (3 * len(index), 3))
    if form == "two files":
        files = [saved(folder / f"{number}.stl", each) for number, each in enumerate(colours)]
        return {"urdf": urdf(folder, "".join(map(collision, files)))}
    if form == "concave attribute":
        return {"urdf": urdf(folder, collision(saved(stl, mesh), 'concave="yes"'))}
    forms = {
        "two colours": (obj, *colours),
        "collada": (folder / "cup.dae", *colours),
        "an object a face": (obj, *(only(mesh, [each]) for each in index)),
        "inside out": (stl, Trimesh(mesh.vertices, mesh.faces[:, ::-1])),
        "mixed winding": (stl, Trimesh(mesh.vertices, mixed)),
        "double-sided": (stl, Trimesh(mesh.vertices, np.vstack([mesh.faces, mesh.faces[:, ::-1]]))),
        "loose vertices": (
            stl,
            Trimesh(mesh.triangles.reshape(-1, 3) + jitter, np.arange(len(jitter)).reshape(-1, 3)),
        ),
        "unmatched edges": (obj, colours[0].subdivide(), colours[1]),
        "lost triangle": (stl, only(mesh, index[1:])),
    }
    return {"mesh": saved(*forms[form])}


FORMS = [
    *("two files", "concave attribute", "two colours", "collada", "an object a face", "inside out"),
    *("mixed winding", "double-sided", "loose vertices", "unmatched edges", "lost triangle"),
]


@pytest.mark.parametrize("form", FORMS)
def test_a_cup_is_the_same_solid_however_it_is_saved(form, tmp_path):
    keys = {**cup_file(form, tmp_path), "density": 1000, "position": ASIDE}
    body, inertia, _ = described(**keys)
    assert inertia.mass == pytest.approx(1000 * CUP_VOLUME, rel=1e-3)
    assert_allclose(inertia.lever, [0, 0, CUP_CENTRE], atol=1e-5)
    assert inertia.inertia[2, 2] == pytest.approx(1000 * (0.1**4 * 0.04 - 0.08**4 * 0.03) / 6, rel=1e-3)
    assert body.thickness == pytest.approx(0.01, abs=1e-5)
    assert body.radius == pytest.approx(np.hypot(0.05 * 2**0.5, 0.04 - CUP_CENTRE), abs=1e-5)
    result = run({**scenario(cup=keys, ball=ball(0.017, x=0.01)), "floor": 0})
    assert result.metrics["cup.z"] == pytest.approx(0, abs=1e-4)
    assert result.metrics["ball.z"] == pytest.approx(0.015, abs=2e-4)
    assert "mesh_error" not in codes(result)
    assert ("mesh_repaired" in codes(result)) == (form == "lost triangle")


@pytest.mark.parametrize("form", ["inside out", "two files"])
def test_the_picture_shows_the_solid_that_collides(form, tmp_path):
    with SceneView(Experiment(scenario(cup={**cup_file(form, tmp_path), "position": ASIDE}))) as display:
        (look,) = (visual for (body, _), visual in display.visuals() if body)
    assert Trimesh(look.vertices, look.faces).volume == pytest.approx(CUP_VOLUME, rel=1e-4)


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("shape", ["bin", "bowl", "sheet"])
def test_a_ball_rests_on_an_open_surface_as_it_is_drawn(shape, flipped, tmp_path):
    cube, sphere = box(bounds=[[-0.05, -0.05, 0], [0.05, 0.05, 0.1]]), icosphere(2, 0.05)
    surface = {
        "bin": only(cube, cube.face_normals[:, 2] < 0.5),
        "sheet": only(cube, cube.face_normals[:, 2] < -0.5),
        "bowl": only(sphere, sphere.triangles_center[:, 2] < 0).apply_translation([0, 0, 0.05]),
    }[shape]
    surface.faces = surface.faces[:, :: -1 if flipped else 1]
    keys = {"mesh": saved(tmp_path / "open.stl", surface), "position": ASIDE}
    result = run(scenario(open=keys, ball=ball(0.007)))
    # The bowl's lowest facets slope by 10°, which lifts the ball by 0.08 mm.
    assert result.metrics["ball.z"] == pytest.approx(0.005, abs=2e-4)
    assert codes(result) & {"mesh_repaired", "mesh_error"} == {"mesh_repaired"}


def test_a_tools_bore_of_a_second_colour_stays_open(tmp_path):
    tube = annulus(0.03, 0.04, 0.1, sections=16).apply_translation([0, 0, 0.05])
    bore = np.hypot(*tube.triangles_center[:, :2].T) < 0.03
    mesh = saved(tmp_path / "tube.obj", only(tube, bore), only(tube, ~bore))
    robot = {
        "name": "ur5",
        "tool": {"urdf": urdf(tmp_path, inertial(0.3, 1e-3, 1e-3, 1e-3) + collision(mesh))},
    }
    arm = load_robot("ur5")
    x, y, z = arm.fk(arm.home)[:3, 3]
    line = {"type": "line", "to": [x, y, z - 0.04], "speed": 0.1}
    post = {"cylinder": [0.01, 0.1], "position": [x, y, z - 0.16]}
    result = run({"robot": robot, "controller": "position", "reference": line, "scene": {"post": post}})
    assert result.trace["tcp_pose"][-1, 2] < z - 0.035
    assert result.metrics["post.peak_force"] == 0


def test_a_probe_slides_over_a_meshs_seams_with_a_steady_force(tmp_path):
    arm = load_robot("ur5", tool="probe")
    x, y, z = arm.fk(arm.home)[:3, 3]
    dish = {
        "mesh": saved(tmp_path / "dish.stl", cup().subdivide()),
        "position": [x + 0.015, y + 0.003, z - 0.011],
    }
    moves = [{"type": "wait", "duration": 0.8}, {"type": "line", "to": [x + 0.03, y, z], "speed": 0.04}]
    result = run(
        {
            "robot": {"name": "ur5", "tool": "probe"},
            "controller": {"type": "adaptive_impedance", "force": [0, 0, -20]},
            "reference": {"type": "program", "moves": moves},
            "scene": {"dish": {**dish, "friction": 0.3, "stiffness": 2e4, "damping": 40}},
        }
    )
    assert_allclose(result.trace["dish.force"][160:, 2], -20, atol=1.5)


@pytest.mark.parametrize(("height", "friction"), [(0.001, None), (0.01, 0.3)])
def test_a_mesh_part_rests_at_its_true_height(height, friction, tmp_path):
    washer = saved(tmp_path / "washer.stl", annulus(0.005, 0.015, height, sections=8))
    table = {"box": [0.2, 0.2, 0.04], "position": [0, 2, -0.02], "friction": friction}
    result = run(scenario(table=table, washer={"mesh": washer, "mass": 0.02, "position": [0, 2, height]}))
    assert result.metrics["washer.z"] == pytest.approx(height / 2, abs=1e-4)
    assert "mesh_error" not in codes(result)


def test_a_body_inside_a_fixed_meshs_wall_is_refused(tmp_path):
    keys = {"mesh": saved(tmp_path / "cup.stl", cup()), "position": ASIDE}
    with pytest.raises(InputError, match="overlaps"):
        Experiment(scenario(cup=keys, cube={"box": [0.004] * 3, "mass": 0.005, "position": [0.01, 2, 0.005]}))


@pytest.mark.parametrize(
    ("second", "sign", "volume"),
    [
        ([[0.05, 0.02, 0.02], [0.15, 0.08, 0.08]], 1, 1e-3 + 0.05 * 0.06**2),  # overlapping
        ([[0.1, 0, 0], [0.2, 0.1, 0.1]], 1, 2e-3),  # sharing a face
        ([[0.1, 0.1, 0], [0.2, 0.2, 0.1]], 1, 2e-3),  # sharing an edge
        ([[0.02] * 3, [0.08] * 3], -1, 1e-3 - 0.06**3),  # a sealed cavity
    ],
)
def test_several_solids_weigh_what_their_union_does(second, sign, volume, tmp_path):
    other = box(bounds=second)
    both = box(bounds=[[0, 0, 0], [0.1] * 3]) + Trimesh(other.vertices, other.faces[:, ::sign])
    keys = {"mesh": saved(tmp_path / "two.stl", both), "density": 500, "position": ASIDE}
    assert described(**keys)[1].mass == pytest.approx(500 * volume, rel=2e-3)
    assert "mesh_error" not in codes(Experiment(scenario(two=keys)))


def test_the_warning_gives_the_true_error_of_a_filled_bore(tmp_path, monkeypatch):
    monkeypatch.setattr(solids, "convex_parts", lambda *_: [])
    monkeypatch.setattr(solids, "wall_parts", lambda surface, *_: [surface.triangles.reshape(-1, 3)])
    keys = {"mesh": saved(tmp_path / "tube.stl", annulus(0.03, 0.04, 0.1)), "position": ASIDE}
    (text,) = (each.text for each in Experiment(scenario(tube=keys)).diagnostics if each.code == "mesh_error")
    assert float(re.findall(r"up to ([\d.]+) mm", text)[0]) == pytest.approx(30, rel=0.1)


def test_a_solid_that_is_too_fine_to_cut_keeps_its_hollow(tmp_path, monkeypatch):
    monkeypatch.setattr(convex_parts, "MAX_WORK", 0)
    keys = {"mesh": saved(tmp_path / "cup.stl", cup()), "position": ASIDE}
    result = run(scenario(cup=keys, ball=ball(0.017, x=0.01)))
    assert result.metrics["ball.z"] == pytest.approx(0.015, abs=2e-4)


def test_a_large_mesh_shows_progress(tmp_path, capsys):
    described(mesh=saved(tmp_path / "ball.stl", icosphere(4, 0.05)))
    assert "ball.stl, 5,120 triangles" in capsys.readouterr().err


def test_a_small_part_in_millimetres_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"13 m across.*scale: 0\.001"):
        described(mesh=saved(tmp_path / "nut.stl", box([13, 13, 6])), mass=0.005)


@pytest.mark.parametrize(("moment", "code"), [(0, "inertia_assumed"), (1, "impossible_inertia")])
def test_a_cube_with_no_true_inertia_tips_flat(moment, code, tmp_path):
    keys = {"urdf": urdf(tmp_path, inertial(0.1, *[moment] * 3) + CUBE), "free": True}
    assert_allclose(described(**keys)[1].inertia, 0.1 * 0.05**2 / 6 * np.eye(3), atol=1e-10)
    result = run({**scenario(0.8, cube={**keys, "position": [0, 2, 0.036], "rpy": [0.5, 0, 0]}), "floor": 0})
    assert result.metrics["cube.z"] == pytest.approx(0.025, abs=1e-4)
    assert code in codes(result)


@pytest.mark.parametrize(
    ("moments", "possible"),
    [([4.2e-5] * 3, True), ([1.25e-4] * 3, True), ([1.5e-4] * 3, False), ([1e-5, 1e-5, 5e-5], False)],
)
def test_only_an_impossible_inertia_gets_a_warning(moments, possible, tmp_path):
    found = described(urdf=urdf(tmp_path, inertial(0.1, *moments) + CUBE), free=True)[2]
    assert found == (set() if possible else {"impossible_inertia"})


@pytest.mark.parametrize("name", ["lego/lego", "domino/domino", "jenga/jenga"])
def test_pybullets_own_parts_have_placeholder_inertias(name):
    path = Path(pybullet_data.getDataPath(), f"{name}.urdf")
    assert "impossible_inertia" in described(urdf=path, free=True)[2]


def test_a_mass_or_a_density_fills_primitives(tmp_path):
    assert described(sphere=0.01, density=7800)[1].mass == pytest.approx(7800 * 4 / 3 * np.pi * 1e-6)
    assert described(cylinder=[0.01, 0.1], density=2700)[1].mass == pytest.approx(2700 * np.pi * 1e-5)
    _, inertia, found = described(urdf=urdf(tmp_path, CUBE), mass=0.2)
    assert_allclose(inertia.inertia, 0.2 * 0.05**2 / 6 * np.eye(3), atol=1e-10)
    assert found == {"inertia_assumed"}
    with pytest.raises(InputError, match="not both"):
        described(sphere=0.01, density=7800, mass=1)


def test_a_urdfs_scale_changes_its_lengths_and_keeps_its_mass(tmp_path):
    keys = {"urdf": urdf(tmp_path, inertial(0.1, *[4e-5] * 3) + CUBE), "free": True, "scale": 2}
    body, inertia, _ = described(**keys)
    assert (inertia.mass, inertia.inertia[0, 0]) == pytest.approx((0.1, 16e-5))
    assert (body.thickness, body.radius) == pytest.approx((0.1, 0.05 * 3**0.5))
    result = run({**scenario(cube={**keys, "position": [0, 2, 0.052]}), "floor": 0})
    assert result.metrics["cube.z"] == pytest.approx(0.05, abs=1e-4)
    with pytest.raises(InputError, match="one factor"):
        described(**{**keys, "scale": [1, 2, 3]})
