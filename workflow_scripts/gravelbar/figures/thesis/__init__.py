"""The kinds of figure that the thesis has."""
