"""Search methods that know the berth problem."""
