"""Spectral mixture analysis."""
