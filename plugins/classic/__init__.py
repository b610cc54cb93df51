"""The problems that the field knows."""
