"""Riverscape units and mesohabitats."""
