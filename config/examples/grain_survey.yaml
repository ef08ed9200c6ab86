# A simulated bar: photos, sieved plots, a 3 cm image, sand polygons and a bar outline.
#   gravelbar run config/examples/grain_survey.yaml --workdir grain_example
title: A simulated grain survey
grain_surveys:
  simulated_bar:
    simulate: {}
    # With your own data, remove `simulate` and give the photos, or the image and the samples:
    # photos: photos.csv    # path, mm_per_px
    # image: mosaic.tif
    # samples: samples.csv  # site, x, y, kind, and sizes such as d50_mm
