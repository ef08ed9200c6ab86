# A simulated river, scored against its orthophoto and its labelled plots: no real place.
#   gravelbar run config/examples/validated_river.yaml --workdir validation_example
title: Validation on a simulated river
rivers:
  simulated_reach:
    simulate:
      seed: 1
      length_km: 2
      scene_counts: {}
      scene_dates: {msi: [2020-06-02, 2020-09-05], oli: [2020-09-05]}
    # For a real one, remove `simulate` and name your own files.
    validation:
      plots:
        date: 2020-09-05
        points: results/simulated_reach/simulated/2020-09-05/points.gpkg
      photo:
        date: 2020-09-05
        orthophoto: results/simulated_reach/simulated/2020-09-05/orthophoto.tif
        samples: results/simulated_reach/simulated/2020-09-05/training.gpkg
        trees: 100
    comparisons: [method]
