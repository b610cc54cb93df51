"""The problems of a container terminal. Each has a folder; the berth problems ask `qcsp` for crane plans."""
