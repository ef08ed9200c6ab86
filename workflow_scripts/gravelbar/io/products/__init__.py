"""What each kind of satellite product says about itself. No pixels are read here."""
