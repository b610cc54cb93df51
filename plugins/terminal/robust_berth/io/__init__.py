"""Reading robust berth instances from files."""
