"""Change between dates: of fractions, and of any layer."""
