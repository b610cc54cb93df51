"""The ways from a genome to a crane plan."""
