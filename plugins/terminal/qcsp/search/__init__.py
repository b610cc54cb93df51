"""Search methods that know the crane problem."""
