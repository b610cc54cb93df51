"""The ways from a genome to a berth plan."""
