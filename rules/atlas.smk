# Section maps.
