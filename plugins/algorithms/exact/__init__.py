"""Solvers that can prove a plan optimal."""
