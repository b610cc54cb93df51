"""Shipped specs, presets and small instances."""
