"""The figures and tables of Stančič (2022), regenerated from a study's results."""
