"""Local searches that fit any problem, and what compiled ones share."""
