# Composites, land cover and forest disturbance.
