# Grain size from photos and image texture.
