# Change between dates.
