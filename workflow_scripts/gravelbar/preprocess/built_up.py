"""Taking buildings and roads out of the corridor, where they would count as gravel."""

import numpy as np
import shapely
from rasterio.features import rasterize

from gravelbar.corridor import Corridor, Zone
from gravelbar.features import Features

MAX_COVERED_SHARE = 0.25
_SUBDIVISION = 8


def without_built_up(corridor: Corridor, built_up: Features, road_width_m: float) -> Corridor:
    """Covered pixels join the surroundings, where they still serve as stable ground."""
    shapes = built_up.geometries
    shapes = np.where(shapely.area(shapes) > 0, shapes, shapely.buffer(shapes, road_width_m / 2))
    tree, zones = shapely.STRtree(shapes), corridor.zones.copy()
    for block in corridor.pixels.blocks():
        if len(near := shapes[tree.query(shapely.box(*block.grid.bounds))]):
            fine = block.grid.at_resolution(block.grid.resolution / _SUBDIVISION)
            burnt = rasterize(near, fine.shape, transform=fine.transform, dtype="uint8")
            share = burnt.reshape(block.grid.height, _SUBDIVISION, -1, _SUBDIVISION).mean((1, 3))
            zones[block.own][share[block.own_at] > MAX_COVERED_SHARE] = Zone.SURROUNDINGS
    return Corridor(corridor.pixels, zones)
