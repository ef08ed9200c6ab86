# The demo: what `snakemake --cores N` runs when no other study is given.
title: Demo of a simulated river
rivers:
  simulated_river:
    simulate:
      seed: 1
