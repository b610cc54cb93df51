"""Reading berth instances from files."""
