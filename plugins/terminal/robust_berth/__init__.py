"""Robust berth allocation, with three objectives."""
