# A simulated catchment: no real place. It needs no outside data.
#   gravelbar run config/examples/catchment.yaml --workdir catchment_example
# For a real one, remove `simulate` and name your own files.
title: A simulated catchment
catchments:
  upland:
    simulate: {seed: 1, years: [2008, 2019]}
    area: results/upland/simulation/area.gpkg
    scenes: results/upland/simulation/scenes.csv
    # The rest is optional.
    samples: results/upland/simulation/samples.gpkg
    dem: results/upland/simulation/dem.tif
    sites: results/upland/simulation/sites.gpkg
    composite:
      compare_methods_in: 2012
    land_cover:
      legend: krkonose
      overlays:
        built-up: results/upland/simulation/road.gpkg
        water: results/upland/simulation/lake.gpkg
      validation: results/upland/simulation/validation.gpkg
      canopy_height: results/upland/simulation/canopy_height.tif
      clusters: 8
