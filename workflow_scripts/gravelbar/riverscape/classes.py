"""The classes of a riverscape. Each value is its code in the rasters."""

import re
from enum import IntEnum


class Named(IntEnum):
    @property
    def key(self) -> str:
        """As written in samples and tables."""
        return self.name.lower()

    @property
    def label(self) -> str:
        return self.key.replace("_", " ")


class Class(Named):
    WATER = 1
    SEDIMENT = 2
    SPARSE_VEGETATION = 3
    FLOODPLAIN = 4


class Unit(Named):
    WATER = 1
    SEDIMENT = 2
    RIPARIAN_SPARSE_VEGETATION = 3
    SPARSE_ISLAND = 4
    DENSE_ISLAND = 5
    RIPARIAN_DENSE_VEGETATION = 6
    OTHER_FLOODPLAIN = 7


class Mesohabitat(Named):
    POOL = 1
    RIFFLE = 2
    RUN = 3
    STANDING_WATER = 4


# By what is classified, as the workflow names it.
LEGENDS: dict[str, type[Named]] = {"units": Class, "mesohabitats": Mesohabitat}

_OTHER_SPELLINGS: dict[Named, tuple[str, ...]] = {
    Class.WATER: ("wc", "water_channel", "channel"),
    Class.SEDIMENT: ("us", "unvegetated_sediment", "gravel", "sand", "bar"),
    Class.SPARSE_VEGETATION: ("sv", "sparse"),
    Class.FLOODPLAIN: ("fp", "vegetation", "dense_vegetation", "forest"),
}


def code_of(text: str, legend: type[Named]) -> int | None:
    key = re.sub(r"[\s_-]+", "_", text.strip().lower())
    for member in legend:
        if key == member.key or (legend is Class and key in _OTHER_SPELLINGS[member]):
            return member.value
    return None
