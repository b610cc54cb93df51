"""Quay crane scheduling."""
