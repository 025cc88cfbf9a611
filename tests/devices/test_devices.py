"""Devices of any shape: against Capytaine and the multipoles, from files, and given bad input."""

import json
import pickle
from dataclasses import replace

import capytaine as cpt
import numpy as np
import pytest
import trimesh
from capytaine.green_functions.hams import LiangWuNoblesseGF

import wecnb
from wecnb import Device, Farm, InputError, Model, Site
from wecnb.cli.main import main
from wecnb.devices.catalogue import flap_design, float_design, two_body_design
from wecnb.devices.hull import solver as device_solver
from wecnb.devices.hull import storage as device_file
from wecnb.devices.hull.device import build_device
from wecnb.devices.hull.mesh import Hull, box, panels_of, revolved
from wecnb.farm.hydrodynamics import response
from wecnb.files.hulls.description import read_design
from wecnb.sea.dispersion import GRAVITY, WATER_DENSITY
from wecnb.study.panels import solved_at, whole_farm_power

OMEGA = (0.7, 1.1)
OBLIQUE = Site([2, 2.5], [7, 9], [215, 290])


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setattr(device_file, "_solved", {})


def yearly(site, power):
    """Each device's power at a site, from its power by frequency, device and bearing."""
    return np.einsum("fb,fdb->d", site.weights(np.array(OMEGA))[1], power)


@pytest.mark.parametrize(
    ("design", "fineness", "depth"),
    [(float_design, 0.25, 40), (flap_design, 0.4, 10.9), (two_body_design, 0.25, None)],
)
def test_evaluate_matches_capytaine_on_the_whole_farm(design, fineness, depth):
    device = solved_at(design(fineness) | {"depth": depth}, OMEGA)
    model = Model(device, frequencies=OMEGA, facing=245)
    x, y = device.spacing * np.array([[0, 1.0, -0.4], [0, 0.5, 1.1]])
    farm = Farm(x, y, k=[0, 1e5, 3e5], d=device.default_d * np.array([1, 0.4, 2]))
    bearings = OBLIQUE.weights(np.array(OMEGA))[0]
    theirs = yearly(OBLIQUE, whole_farm_power(farm, OMEGA, bearings, model))
    ours = wecnb.evaluate(farm, OBLIQUE, model=model)
    assert ours.power == pytest.approx(theirs.sum(), rel=3e-3)
    assert ours.buoy_power == pytest.approx(theirs, rel=1e-2)
    assert abs(ours.buoy_power / ours.lone_power - 1).max() > 0.03  # they do interact


@pytest.mark.parametrize("name", ["float", "flap", "two-body"])
def test_the_kernel_matches_the_plain_solution(name):
    model = Model(Device.named(name), frequencies=OMEGA, facing=300)
    farm = Farm(*model.buoy.spacing * np.array([[0, 1, 0.2, -0.9], [0, 0.1, 1.1, 0.6]]))
    bearings = OBLIQUE.weights(np.array(OMEGA))[0]
    plain = yearly(OBLIQUE, [response(farm, w, bearings, model).buoy_power for w in OMEGA])
    assert wecnb.evaluate(farm, OBLIQUE, model=model).buoy_power == pytest.approx(plain, rel=1e-3)


def test_the_papers_sphere_approaches_the_multipoles():
    # The spheres stand well apart, since the multipoles keep the local flow and a device does not.
    buoy, farm = wecnb.Buoy(), Farm([0, 110, 25], [0, 60, -135], k=3e5, d=1e5)
    exact = wecnb.evaluate(farm, OBLIQUE, model=Model(frequencies=OMEGA)).buoy_power
    found = []
    for rings in (20, 40, 80):
        angle = np.linspace(0, np.pi, rings + 1)
        corners = revolved(np.column_stack([5 * np.sin(angle), -8 - 5 * np.cos(angle)]), 2 * rings)
        motion = np.tile(np.eye(3)[:, None], (1, len(corners), 1))
        design = {"hull": Hull(corners, ("Surge", "Sway", "Heave"), motion), "depth": None}
        design |= {"mass": buoy.mass * np.eye(3), "pto": buoy.pto}
        device = solved_at(design | {"stiffness": np.diag(buoy.pretension_stiffness(30))}, OMEGA)
        model = Model(device, frequencies=OMEGA)
        found.append(wecnb.evaluate(farm, OBLIQUE, model=model).buoy_power)
    errors = np.abs(np.array(found) / exact - 1).max(axis=1)
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.02 and not device.turns
    no_size = np.linalg.inv(np.vander([4, 2, 1]))[-1] @ found
    assert no_size == pytest.approx(exact, rel=3e-3)


def test_turning_farm_waves_and_facing_together_changes_nothing():
    flap, position = Device.named("flap"), np.array([0, 60 + 30j, -20 + 70j])
    found = []
    for turn in (0, 50):
        moved = position * np.exp(-1j * np.radians(turn))
        farm, points = Farm(moved.real, moved.imag), 0.5 * (moved + moved[::-1]) + 0.3 * moved[1]
        model = Model(flap, frequencies=OMEGA, facing=turn and 270 + turn or None)
        power = wecnb.evaluate(farm, Site(2, 8, 250 + turn), model=model).buoy_power
        field = wecnb.wave_field(farm, points.real, points.imag, 7, 250 + turn, model)
        found.append(np.r_[power, field])
    assert found[0] == pytest.approx(found[1], rel=1e-6)
    head_on, side_on = (response(Farm(0, 0), 0.8, 200, Model(flap, facing=f)) for f in (200, 110))
    assert side_on.buoy_power.item() < 1e-6 * head_on.buoy_power.item()


def test_the_wave_field_matches_capytaine():
    design = flap_design(0.4)
    model, points = Model(solved_at(design, OMEGA)), np.array([[60.0, 20], [-45, 50], [0, -80]])
    hull = model.buoy.hull
    mesh, lid = map(device_solver.as_mesh, (hull.corners, hull.lid))
    sea = {"omega": OMEGA[1], "water_depth": 10.9, "rho": WATER_DENSITY, "g": GRAVITY}
    sea["body"] = cpt.FloatingBody(mesh, {"Pitch": hull.motion[0]}, lid_mesh=lid)
    wave, solver = cpt.DiffractionProblem(wave_direction=np.radians(25), **sea), cpt.BEMSolver()
    scattered, radiated = (
        solver.compute_free_surface_elevation(points, solver.solve(problem))
        for problem in (wave, cpt.RadiationProblem(**sea))
    )
    pitch = response(Farm(0, 0), OMEGA[1], 245, model).velocity.item() / (-1j * OMEGA[1])
    sea_alone = cpt.bem.airy_waves.airy_waves_free_surface_elevation(points, wave)
    ours = wecnb.wave_field(Farm(0, 0), *points.T, 2 * np.pi / OMEGA[1], 245, model)
    assert ours == pytest.approx(sea_alone + scattered + pitch * radiated, abs=2e-3)
    assert abs(ours - sea_alone).max() > 0.1
    assert np.isnan(wecnb.wave_field(Farm(0, 0), 3, 0, 7, 245, model))


def test_the_splines_hold_between_the_frequencies(monkeypatch):
    # This Green function is a formula, without the roughness of the default's table.
    monkeypatch.setattr(device_solver, "green_function", LiangWuNoblesseGF)
    hull, fresh = flap_design(0.4)["hull"], np.linspace(0.16, 2.49, 37)
    tables = device_solver.solve_hull(hull, None, (0.15, 2.5))
    solver = device_solver.PanelSolver(hull, None, tables.order)
    assert device_solver.spline_misses(tables, fresh, [*map(solver.solve, fresh)]).max() < 3e-4


@pytest.mark.filterwarnings("ignore")
def test_another_depth_is_solved_once(tmp_path, monkeypatch):
    device = build_device(**float_design(0.2) | {"band": (0.4, 1.2)})
    shallow = Model(device, depth=12).buoy
    fresh = solved_at(float_design(0.2) | {"depth": 12}, OMEGA)
    powers = [each.mean_power(np.array(OMEGA), 0, 5e5) for each in (shallow, fresh, device)]
    assert powers[0] == pytest.approx(powers[1], rel=1e-3) != pytest.approx(powers[2], rel=1e-2)
    (cached,) = (tmp_path / "cache").rglob("*.nc")
    with monkeypatch.context() as patch:
        patch.setattr(device_file, "_solved", {})
        patch.setattr(device_file, "solve_hull", None)
        assert Model(replace(device, drag=1), depth=12).buoy.tables == shallow.tables
    cached.write_bytes(cached.read_bytes()[:5000])
    device_file._solved.clear()
    assert Model(device, depth=12).buoy == shallow
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: cached / "not a folder")
    assert Model(device, depth=13).depth == 13
    with pytest.raises(InputError, match="hits the seabed"):
        Model(device, depth=4)


@pytest.mark.filterwarnings("ignore")
def test_a_device_keeps_its_chosen_settings_at_another_depth():
    left_out = {"default_d": None, "k_bounds": None, "d_bounds": None}
    device = build_device(**float_design(0.2) | {"band": (0.4, 1.2)} | left_out)
    shallow = Model(device, depth=6).buoy
    assert replace(shallow, **left_out).default_d != device.default_d  # the depth does matter
    for each in (shallow, shallow.with_drag(1)):
        assert all(getattr(each, name) == getattr(device, name) for name in left_out)


@pytest.mark.filterwarnings("ignore")
def test_a_model_gives_a_device_back_its_own_depth():
    device = build_device(**float_design(0.2) | {"band": (0.4, 1.2)})
    shallow = Model(device, depth=40)
    assert shallow.buoy.depth == 40 and replace(shallow, efficiency=0.9).buoy == shallow.buoy
    for each in (shallow, pickle.loads(pickle.dumps(shallow))):
        own = replace(each, depth=None)
        assert own == Model(device) and own.depth is None and own.buoy == device


@pytest.mark.filterwarnings("ignore")
def test_a_stored_run_reopens_without_the_device_file(tmp_path):
    replace(Device.named("float"), name="mine", spacing=70).save(tmp_path / "mine.nc")
    device = wecnb.read_device(tmp_path / "mine.nc")
    problem = wecnb.Problem(OBLIQUE, 2, model=Model(device, frequencies=OMEGA))
    run = wecnb.optimise(problem, method="de", evaluations=30)
    run.save(tmp_path / "run.json")
    (tmp_path / "mine.nc").unlink()
    again = wecnb.read_run(tmp_path / "run.json")
    assert again.problem.model.buoy == device and again.farm.distances.min() >= 70 - 1e-6


def barge_body(corners=None, modes=("Heave",), **more):
    mesh = device_solver.as_mesh(box(20, 8, 4, 4) if corners is None else corners)
    return cpt.FloatingBody(mesh, cpt.rigid_body_dofs(modes, (0, 0, 0)), **more)


BARGE = box(20, 8, 4, 4)
REFUSED = [
    (barge_body(BARGE[BARGE[..., 2].max(axis=1) > -4]), {}, "open"),
    (barge_body(BARGE[BARGE[..., 0].min(axis=1) < 10]), {}, "open"),
    (barge_body(BARGE - [0, 0, 1]), {}, "open"),
    (barge_body(BARGE[:, ::-1]), {}, "normals point inwards"),
    (barge_body(1000 * BARGE), {"depth": 40}, "millimetres"),
    (barge_body(BARGE + [0, 0, 5]), {}, "under water"),
    (barge_body(), {"depth": 3}, "seabed"),
    (barge_body(), {"depth": -3}, "depth"),
    (barge_body(), {"mass": np.eye(6)}, "mass.*shape"),
    (barge_body(), {"mass": -1}, "positive definite"),
    (barge_body(), {"stiffness": [1, 2]}, "stiffness.*shape"),
    (barge_body(), {"stiffness": np.nan}, "finite"),
    (barge_body(), {"pto": [[1, -1]]}, "pto.*shape"),
    (barge_body(), {"pto": [[0]]}, "no stroke"),
    (barge_body(), {"spacing": 15}, "overlap"),
    (barge_body(), {"spaceing": 80}, "mean 'spacing'"),
    (barge_body(modes=["Roll"]), {}, "center_of_mass"),
    (barge_body(modes=["Roll"], center_of_mass=(0, 0, 2)), {"mass": 1e7}, "unstable in Roll"),
    (barge_body(modes=[]), {}, "cannot move"),
    ("hull.stl", {}, "not a Capytaine body"),
]


@pytest.mark.parametrize(("body", "given", "words"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_bad_body_is_refused_before_the_solve(body, given, words, monkeypatch):
    monkeypatch.setattr("wecnb.devices.hull.building.solve_hull", None)
    with pytest.raises(InputError, match=words):
        Device.from_capytaine(body, **given)


def test_doubtful_bodies_warn():
    with pytest.warns(UserWarning) as caught:
        device = Device.from_capytaine(barge_body(box(40, 20, 6, 40)), band=(0.3, 1.7))
    said = " ".join(str(each.message) for each in caught)
    assert "irregular frequencies" in said and "too coarse" in said
    assert Device.from_content(device.content()).doubts == device.doubts
    with pytest.raises(InputError, match="overlap"):
        wecnb.evaluate(Farm([0, 0], [0, 30]), OBLIQUE, model=Model(device))


@pytest.mark.filterwarnings("ignore")
def test_flexible_modes_and_several_bodies():
    mesh = device_solver.as_mesh(BARGE)
    bend = np.outer((mesh.faces_centers[:, 0] / 10) ** 2 - 1 / 3, [0, 0, 1])
    body = cpt.FloatingBody(mesh, cpt.rigid_body_dofs(["Heave"]) | {"Bend": bend})
    with pytest.raises(InputError, match="give the mass matrix"):
        Device.from_capytaine(body, pto=[0, 1])
    given = {"mass": np.diag([6.6e5, 6e4]), "stiffness": np.diag([1.6e6, 2e5]), "pto": [0, 1]}
    bending = Device.from_capytaine(body, band=(0.6, 1.2), **given)
    halves = [barge_body(box(6, 6, 3, 3) + [x, 0, 0], name=f"at {x}") for x in (-6, 6)]
    pair = Device.from_capytaine(halves[0] + halves[1], pto=[1, -1], band=(0.6, 1.2))
    assert pair.mass == pytest.approx(WATER_DENSITY * 108 * np.eye(2))
    for device in (bending, pair):
        farm, model = Farm([0, 70], [0, 30]), Model(device, facing=280)
        theirs = whole_farm_power(farm, 0.9, 240, model)[0]
        assert response(farm, 0.9, 240, model).buoy_power == pytest.approx(theirs, rel=3e-3)


@pytest.mark.filterwarnings("ignore")
def test_a_body_keeps_its_own_mass_and_stiffness():
    mesh = cpt.mesh_parallelepiped((20, 8, 8), resolution=(4, 2, 2), reflection_symmetry=True)
    body = cpt.FloatingBody(mesh, cpt.rigid_body_dofs(["Heave"]), mass=5e5)
    device = Device.from_capytaine(body, band=(0.6, 1.2))
    assert device.mass.item() == pytest.approx(5e5) and body.mass == 5e5
    assert device.stiffness.item() == pytest.approx(WATER_DENSITY * GRAVITY * 160)
    body.hydrostatic_stiffness = body.add_dofs_labels_to_matrix([[2e6]])
    standing = Device.from_capytaine(body, depth=4, band=(0.6, 1.2))
    assert standing.stiffness.item() == 2e6 and "No wave moves the PTO" in standing.doubts[-1]
    with pytest.raises(InputError, match="stands on the seabed"):
        Model(standing, depth=10)


def write_mesh(path, corners):
    points, count = corners.reshape(-1, 3), len(corners)
    rows = [" ".join(map(str, point)) for point in points]
    faces = [" ".join(map(str, face)) for face in np.arange(1, 4 * count + 1).reshape(-1, 4)]
    if path.suffix == ".gdf":
        lines = ["barge", "1 9.80665", "0 0", str(count), *rows]
    elif path.suffix == ".dat":
        numbered = [f"{number} {row}" for number, row in enumerate(rows, 1)]
        lines = ["2 0", *numbered, "0 0 0 0", "", *faces, "0 0 0 0"]
    elif path.suffix == ".obj":
        lines = [*(f"v {row}" for row in rows), *(f"f {face}" for face in faces)]
    else:
        kind = "stl_ascii" if path.suffix == ".STL" else None
        return trimesh.Trimesh(points, np.arange(4 * count).reshape(-1, 4)).export(path, kind)
    return path.write_text("\r\n".join(lines), "utf-8-sig")


@pytest.mark.parametrize("suffix", [".stl", ".STL", ".obj", ".ply", ".off", ".gdf", ".dat"])
def test_mesh_formats(tmp_path, suffix):
    write_mesh(tmp_path / f"barge.v2{suffix}", 1000 * (box(20, 8, 6, 10) + [0, 0, 6]))
    text = f'mesh = "barge.v2{suffix}"\nmodes = ["Heave"]\nscale = 0.001\nshift = [0, 0, -4]'
    (tmp_path / "barge.toml").write_text(text)
    design = read_design(tmp_path / "barge.toml")
    assert design["hull"].volume == pytest.approx(640)
    assert design["stiffness"].item() == pytest.approx(WATER_DENSITY * GRAVITY * 160)
    assert panels_of(design["hull"].lid).areas.sum() == pytest.approx(160, rel=1e-3)
    (tmp_path / f"barge.v2{suffix}").write_text("not a mesh\n")
    with pytest.raises(InputError, match="barge.v2"):
        read_design(tmp_path / "barge.toml")


def test_a_description_of_a_flap_on_a_fixed_base(tmp_path):
    trimesh.creation.box([1.8, 18, 11]).export(tmp_path / "flap.stl")
    trimesh.creation.box([1.8, 18, 1.5]).export(tmp_path / "base.stl")
    (tmp_path / "flap.toml").write_text(
        """
        depth = 10.9
        pto = { "door pitch" = 8.9 }
        [body.door]
        mesh = "flap.stl"
        shift = [0, 0, -3.4]
        modes = ["pitch"]
        mass = 127e3
        center_of_mass = [0, 0, -3.9]
        inertia = [0, 1.85e6, 0]
        pivot = [0, 0, -8.9]
        [body.base]
        mesh = "base.stl"
        shift = [0, 0, -10.15]
        modes = []
        """
    )
    design, flap = read_design(tmp_path / "flap.toml"), Device.named("flap")
    assert design["mass"] == pytest.approx(flap.mass) and design["pto"] == [[8.9]]
    assert design["stiffness"] == pytest.approx(flap.stiffness, rel=1e-3)
    assert design["hull"].drag_areas == pytest.approx(flap.drag_areas, rel=0.05)


def test_the_command_goes_from_a_mesh_to_a_farm(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_mesh(tmp_path / "barge.gdf", box(20, 8, 4, 3))
    text = 'mesh = "barge.gdf"\nmodes = ["heave"]\nlid = false\npanel_size = 3\nband = [0.2, 2.1]'
    (tmp_path / "barge.toml").write_text(text)
    assert main(["device", "barge.toml", "--out", "barge.nc", "--json"]) == 0
    printed = capsys.readouterr()
    assert "irregular frequencies" in printed.err
    assert json.loads(printed.out)["quality"]["haskind_error"] < 0.05
    assert main(["device", "barge.toml", "--out", "barge.nc"]) == 2
    assert "--force" in capsys.readouterr().err
    (tmp_path / "farm.csv").write_text("x,y\n0,0\n0,90\n")
    assert main(["evaluate", "farm.csv", "--site", "perth", "--device", "barge.nc", "--json"]) == 0
    assert 0.8 < json.loads(capsys.readouterr().out)["q"] < 1.2
    (tmp_path / "barge.nc").write_bytes((tmp_path / "barge.nc").read_bytes()[:-2000])
    assert main(["device", "barge.nc"]) == 2 and "damaged" in capsys.readouterr().err
