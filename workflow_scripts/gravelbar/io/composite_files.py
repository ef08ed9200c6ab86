"""A year's composite and its sources, written block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gravelbar.catchment.compositing import SOURCE_LAYERS, Compositor
from gravelbar.grid import Window
from gravelbar.io.layer_files import layer_writer
from gravelbar.io.season_stack import SeasonStack
from gravelbar.pixels import Block, PixelSet

_STACK_VALUES = 20e6  # 80 MB, of which screening and sorting hold a few copies


def write_composite(
    composite: Path,
    sources: Path,
    stack: SeasonStack,
    scenes: Sequence[dict[str, Any]],
    compositor: Compositor,
    tags: dict[str, str],
) -> dict[str, Any]:
    """Returns how well the catchment was seen, and the share of each scene that was kept."""
    pixels, bands = stack.pixels, compositor.bands
    kept, counts, filled = np.zeros(len(scenes)), np.zeros(len(scenes) + 1), 0
    with (
        layer_writer(composite, pixels, bands, tags=tags) as write_bands,
        layer_writer(sources, pixels, SOURCE_LAYERS, "whole") as write_sources,
    ):
        for block in pixels.blocks(compositor.halo) if scenes else ():
            results = []
            for strip in _strips(block, compositor.halo, len(scenes) * len(bands)):
                at = strip.own_at
                images = compositor.screened(stack.block(strip, scenes, bands))
                kept += np.isfinite(images[:, bands.index("red"), at[0], at[1]]).sum(1)
                inside = np.zeros(strip.grid.shape, bool)
                inside[strip.members_at] = True
                results.append(compositor(images, inside, at))
            values, origins = (np.concatenate(r, axis=1) for r in zip(*results, strict=True))
            part = PixelSet(pixels.grid, pixels.rows[block.own], pixels.cols[block.own])
            write_bands(part, dict(zip(bands, values, strict=True)))
            write_sources(part, dict(zip(SOURCE_LAYERS, origins, strict=True)))
            counts += np.bincount(origins[0].astype(int), minlength=len(counts))
            filled += np.isin(origins[2], compositor.years[compositor.years_off > 0]).sum()
    shares = counts / len(pixels)
    return {
        "observed_share": shares[1:].sum(),
        "filled_share": filled / len(pixels),
        "seen_once_share": shares[1:2].sum(),
        "mean_count": shares @ np.arange(len(shares)),
        "kept_shares": kept / len(pixels),
    }


def _strips(block: Block, halo: int, layers: int) -> Iterator[Block]:
    """A block in as many strips, each with its halo, as hundreds of dates need to fit."""
    height, width = block.grid.shape
    step = max(int(_STACK_VALUES / (layers * width)) - 2 * halo, 8)
    (rows, cols), (own_rows, own_cols) = block.members_at, block.own_at
    for top in range(0, height - 2 * halo, step):
        window = Window(top, 0, min(step + 2 * halo, height - top), width)
        near = (rows >= top) & (rows < top + window.height)
        own = (own_rows >= top + halo) & (own_rows < top + halo + step)
        yield replace(
            block,
            grid=block.grid.window(window),
            own_at=(own_rows[own] - top, own_cols[own]),
            members=block.members[near],
            members_at=(rows[near] - top, cols[near]),
        )
