"""Berth allocation with quay cranes."""
