# Riverscape units and mesohabitats.
