"""The base classes and protocols that define each kind of part."""
