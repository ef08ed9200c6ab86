# River outlines from OpenStreetMap.
