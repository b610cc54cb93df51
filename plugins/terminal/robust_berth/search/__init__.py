"""Search methods that know the robust berth problem."""
