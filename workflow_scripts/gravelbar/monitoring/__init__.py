"""Series, events and change."""
