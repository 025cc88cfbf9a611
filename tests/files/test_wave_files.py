"""Wave files: one small record in many disguises."""

import gzip
import os

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from wecnb import InputError, read_site
from wecnb.files import sheets
from wecnb.files.waves.reader import read_waves

CLEAN = "hs,tp,direction\n1.5,8.25,270\n2.5,11.5,292.5\n3.25,12,225\n"
RECORD = pd.DataFrame(
    [[1.5, 8.25, 270], [2.5, 11.5, 292.5], [3.25, 12, 225]], columns=["hs", "tp", "dir"]
)


def assert_is_the_record(read):
    assert read.records == 3
    found = [read.site.hs, read.site.tp, read.site.direction]
    np.testing.assert_allclose(np.transpose(found), RECORD, rtol=1e-4)


def saved(folder, content):
    (folder / "waves").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / "waves"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.upper().encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("utf-16-be"),
        ("Bouée: Hs, Tp\n\n" + CLEAN.replace(",", ";").replace(".", ",")).encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\n\t\t\n"),
        "# " + CLEAN.replace(",", "   "),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN + "99.00,99.00,999\n-9999,8,270\n2,NaN,270\n2,8,MM\n2,8,-99\n2,8\n",
        'Hm0,Tp,MWD\ncm,s,deg\n150,"8,25",W\n250,"11,5",WNW\n325,12,SW\n',
        "wind_dir,VHM0,fp,dir_to\n5,1.5,0.121212,90\n5,2.5,0.0869565,112.5\n5,3.25,0.083333,45\n",
        "hs,te,dir (rad)\n1.5,7.0721,4.71239\n2.5,9.8581,5.10509\n3.25,10.2867,3.92699\n",
        "hs,tp,dir,percent\n1-2,8.25,270,50%\n2-3,11.5,292.5,30%\n3-3.5,12,225,20%\n4,9,0,0%\n",
    ],
    ids=lambda content: repr(content[:18]),
)
def test_disguises(tmp_path, content):
    assert_is_the_record(read_waves(saved(tmp_path, content)))


def test_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "waves.xlsx") as book:
        pd.DataFrame({"About": ["notes"]}).to_excel(book, sheet_name="Cover")
        RECORD.to_excel(book, sheet_name="Data", startrow=3, startcol=2, index=False)
    assert_is_the_record(read_waves(tmp_path / "waves.xlsx"))


@pytest.mark.parametrize("places", [("latitude", "longitude"), ("station",), ("y", "x")])
def test_netcdf_takes_the_nearest_sea_cell(tmp_path, places):
    def at_sea(values, **attributes):
        cube = np.outer(values, [np.nan, 1, 2]).reshape(3, *[1] * (len(places) - 1), 3)
        return ("time", *places), cube, attributes

    grid = xr.Dataset(
        {
            "hs": at_sea(RECORD.hs, units="m"),
            "fp": at_sea(1 / RECORD.tp, units="s-1"),
            "th": at_sea(RECORD.dir - 180, standard_name="sea_surface_wave_to_direction"),
        }
    )
    lat, lon = [-32.0], [350.0, 350.4, 350.8]
    if places[0] == "latitude":
        grid = grid.assign_coords(latitude=lat, longitude=lon)
    else:
        shape = grid.hs.shape[1:]
        grid = grid.assign(lat=(places, np.full(shape, lat)), lon=(places, np.reshape(lon, shape)))
    grid.to_netcdf(path := tmp_path / "waves.nc")
    assert_is_the_record(read_waves(path, latitude=-32, longitude=-10))
    with pytest.raises(InputError, match="--latitude"):
        read_waves(path)
    with pytest.raises(InputError, match="no sea within"):
        read_waves(path, latitude=-10, longitude=-32)


def test_a_matrix_reads_either_way_round(tmp_path):
    upright = "Hs/Tp,8,10,12\n1,5,10,0\n2,0,20,5\n3,0,0,10\n"
    turned = "Tp\\Hs;1;2;3\n8;5;;\n10;10;20;\n12;;5;10\n"
    for content in (upright, turned):
        read = read_waves(saved(tmp_path, content), direction=250)
        assert (read.records, read.mean_hs, read.mean_tp) == pytest.approx((5, 1.9, 10.4))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("hs,tp\n1,8\n", "--direction 270"),
        ("hs,tp,WDIR\n1,8,270\n", "--direction-column"),
        ("hs,tp,dir\n1,8,4.7\n", "--angle-unit"),
        ("hs,period,dir\n1,8,270\n", "--period-kind"),
        ("a,b,c\n1,8,270\n", "--hs-column"),
        ("hs,tp,mean_wave_direction_0\n1,8,15\n", "--direction-is"),
        ("hs,tp,dir\n1,5,8,25,270\n", "Line 2 has 5 cells"),
        ("hs,tp,dir\n150,8,270\n", "height within 0 to 30 m"),
        (b"\x89HDF\r\n\x1a\n broken", "not readable NetCDF"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
    ],
)
def test_refusals_name_the_file_and_the_mend(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"waves: .*{cause}"):
        read_waves(saved(tmp_path, content))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    os.truncate(saved(tmp_path, CLEAN), sheets.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 250 MB"):
        read_waves(tmp_path / "waves")


def test_says_what_it_assumed(tmp_path, capsys, recwarn):
    path = saved(tmp_path, "H,T,D\n1,3.5,270\n")
    site = read_site(path, period_kind="tp", direction_column="D", gamma=3.3)
    assert site.gamma == 3.3 and "come from (assumed)" in capsys.readouterr().err
    assert not recwarn
