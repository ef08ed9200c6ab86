"""Image texture: co-occurrence statistics and local SD, for windows and for objects."""
