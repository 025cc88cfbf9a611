"""What was left out is chosen afresh by `dataclasses.replace`, before and after pickling."""

import dataclasses
import pickle
from dataclasses import replace

import numpy as np
import pytest

import wecnb
from wecnb import Buoy, Device, Farm, Model, Site
from wecnb.base.defaults import keeps_left_out

PTO_SETTINGS = ["default_k", "default_d", "k_bounds", "d_bounds"]
CHOSEN = [*PTO_SETTINGS, "drag_areas", "spacing", "linear_stroke"]


@pytest.fixture(params=["as made", "pickled"])
def copy(request):
    def through_pickle(value):
        again = pickle.loads(pickle.dumps(value))
        assert again == value
        return again

    return through_pickle if request.param == "pickled" else lambda value: value


def bare_float(**changes):
    """The float's hull and matrices, with no setting but those in `changes`."""
    shipped = Device.named("float")
    parts = {n: getattr(shipped, n) for n in ("hull", "tables", "mass", "stiffness", "pto")}
    return Device(**parts | changes)


def settings_of(device):
    return {name: np.asarray(getattr(device, name)).tolist() for name in CHOSEN}


def test_a_buoys_mass_follows_its_radius_unless_it_was_given(copy):
    buoy, light = copy(Buoy()), copy(Buoy(mass=3e5))
    assert replace(buoy, radius=7) == Buoy(radius=7)
    assert replace(buoy, radius=7).mass == pytest.approx(buoy.mass * 1.4**3)
    assert replace(buoy, radius=7, mass=buoy.mass).mass == buoy.mass
    assert replace(light, radius=7).mass == 3e5
    assert replace(light, mass=None) == buoy


def test_a_moved_farm_takes_the_pto_of_its_device(copy):
    flap = Device.named("flap")
    model, site = Model(flap, frequencies=(0.7, 1.1)), Site(2, 8, 270)
    moved = replace(copy(Farm([0, 0], [0, 80])), x=[0, 30])
    spelt_out = Farm([0, 30], [0, 80], flap.default_k, flap.default_d)
    result = wecnb.evaluate(moved, site, model=model)
    assert result.farm == spelt_out != moved
    assert result.power == wecnb.evaluate(spelt_out, site, model=model).power
    half_given = model.with_pto(replace(copy(Farm(0, 0, d=2e5)), x=[5]))
    assert half_given == Farm(5, 0, flap.default_k, 2e5)


def test_a_models_depth_follows_its_device_unless_it_was_given(copy):
    flap = Device.named("flap")
    assert copy(Model(flap)).depth == 10.9
    assert replace(copy(Model(flap)), buoy=Buoy()).depth is None
    assert replace(copy(Model()), buoy=flap) == Model(flap)
    assert replace(copy(Model(depth=40)), buoy=Buoy(6)).depth == 40


def test_a_devices_settings_follow_its_mass_and_pto(copy):
    device = copy(bare_float())
    changes = {"mass": 3 * device.mass, "pto": 2}
    changed, fresh = replace(device, **changes), bare_float(**changes)
    assert changed == fresh and hash(changed) == hash(fresh)
    moved = {n for n in CHOSEN if settings_of(changed)[n] != settings_of(device)[n]}
    assert moved == {"default_d", "k_bounds", "d_bounds", "linear_stroke"}


def test_a_devices_settings_follow_its_hull_and_each_other(copy):
    device, flap = copy(bare_float()), Device.named("flap")
    parts = {n: getattr(flap, n) for n in ("hull", "tables", "mass", "stiffness", "pto")}
    assert replace(device, **parts) == Device(**parts)
    assert replace(device, **parts).spacing != device.spacing
    assert replace(device, k_bounds=(1e4, 2e4)).default_k == 1e4
    assert replace(device, d_bounds=(10, 20)).default_d == 20


def test_a_devices_given_settings_stay(copy):
    areas = [50.0]
    device = copy(bare_float(default_d=4e5, drag_areas=areas))
    areas[0] = 1  # the caller's list is not the device's
    geared = replace(device, pto=2)
    assert geared.default_d == 4e5 and geared.drag_areas.tolist() == [50]
    assert geared.linear_stroke == 2 * device.linear_stroke
    assert replace(device, default_d=None, drag_areas=None) == bare_float()
    assert replace(bare_float(), pto=2, default_d=device.default_d).default_d == 4e5


def test_a_setting_is_compared_and_stored_the_same_whether_given_or_chosen(tmp_path):
    chosen = bare_float()
    given = bare_float(**settings_of(chosen))
    assert given == chosen and given.content() == chosen.content()
    chosen.save(tmp_path / "float.nc")
    again = wecnb.read_device(tmp_path / "float.nc")
    assert again == chosen
    assert settings_of(replace(again, pto=2)) == settings_of(chosen)


def test_what_was_left_out_is_listed_under_its_own_name_with_its_value():
    assert dataclasses.asdict(wecnb.Buoy())["mass"] == wecnb.Buoy().mass
    assert [each.name for each in dataclasses.fields(wecnb.Farm(0, 0))] == list("xykd")


def test_a_resolution_that_was_left_out_stays_so_when_it_is_passed_on():
    model = wecnb.Model(depth=50)
    assert wecnb.Model(depth=50, order=model.order, frequencies=model.frequencies) == model
    assert wecnb.Model(depth=50, order=3) != model


def test_a_dataclass_may_extend_one_that_has_such_defaults():
    @dataclasses.dataclass(frozen=True)
    class Painted(wecnb.Buoy):
        colour: str = "yellow"

    assert dataclasses.replace(Painted(6), colour="red") == Painted(6, colour="red")
    assert dataclasses.replace(keeps_left_out(Painted)(), radius=6).mass == Buoy(6).mass


def test_one_spring_for_all_serves_a_copy_with_more_buoys():
    longer = replace(Farm([0, 60], 0, k=1e5), x=[0, 60, 120], y=0)
    assert longer == Farm([0, 60, 120], 0, k=1e5)
