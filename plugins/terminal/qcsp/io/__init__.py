"""Reading crane instances from files."""
