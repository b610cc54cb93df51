"""The problems of a container terminal. Each has a folder, and none imports another."""
