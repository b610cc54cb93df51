"""Calling a user's function: here, in other processes or on a cluster; and remembering what it answered."""
