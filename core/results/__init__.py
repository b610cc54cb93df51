"""The store of an experiment, and the ways out of it."""
