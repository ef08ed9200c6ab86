# A simulated survey: no real river.
#   gravelbar run config/examples/riverscape.yaml --workdir riverscape_example
title: Riverscape units of a simulated reach
riverscapes:
  simulated_reach:
    # In place of dem, centreline, image, samples and mesohabitat_samples.
    simulate: {seed: 1, length_km: 2}
    dem_unit: metre
    valley_bottom: {max_height_m: 5}
    # Its pixels are 1 m; the default scales suit the paper's 0.4 m.
    segmentation: {image_scale: 20, water_scale: 12}
    classification: {trees: 100}
