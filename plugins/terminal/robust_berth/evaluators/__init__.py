"""The ways from a genome to a robust berth plan."""
