"""The tools for compiled code: the compiler with its cache, and random streams."""
