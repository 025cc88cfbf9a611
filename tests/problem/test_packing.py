"""Packing finds room wherever a plain greedy sweep does."""

import numpy as np
import pytest
import shapely

from wecnb import Area, InputError
from wecnb.problem.spacing import pack, violation


def random_lease(seed):
    rng = np.random.default_rng(seed)

    def blobs(count, size):
        corners = rng.uniform(0, 500, (count, 1, 2)) + rng.uniform(-size, size, (count, 7, 2))
        return shapely.union_all(shapely.convex_hull(shapely.multipoints(corners)))

    pads = shapely.buffer(shapely.points(rng.uniform(-200, 700, (seed % 4, 2))), 1, quad_segs=1)
    body = blobs(rng.integers(2, 6), rng.uniform(50, 180)) - blobs(rng.integers(2, 7), 60)
    return Area(shapely.union_all([body, *pads]))


def greedy_sweep(area, spacing):
    (west, south), (east, north) = area.bounds
    mesh = np.mgrid[west:east:1, south:north:1].reshape(2, -1).T
    places = np.vstack([mesh[area.contains(mesh)], shapely.get_coordinates(area.shape)])
    counts = []
    for order in (places.T, places.T[::-1]):
        free, count = (places @ [1, 1j])[np.lexsort(order)], 0
        while len(free):
            free, count = free[np.abs(free - free[0]) >= spacing], count + 1
        counts.append(count)
    return max(counts)


@pytest.mark.parametrize("seed", range(8))
def test_as_many_as_a_greedy_sweep(seed):
    area = random_lease(seed)
    count = greedy_sweep(area, 50)
    points = pack(count, area, 50)
    assert len(points) == count and violation(points, area, 50) == 0


def test_500_in_a_tight_lease_with_a_hole():
    area = Area(shapely.box(0, 0, 1060, 1060) - shapely.Point(400, 500).buffer(120))
    points = pack(500, area, 50)
    assert len(points) == 500 and violation(points, area, 50) == 0


def test_the_number_in_a_refusal_can_be_placed():
    area = Area(shapely.box(0, 0, 40, 40) | shapely.box(200, 0, 320, 10))
    with pytest.raises(InputError, match="Found no way.*may exist.*placed was 5"):
        pack(6, area, 50)
    assert violation(pack(5, area, 50), area, 50) == 0
