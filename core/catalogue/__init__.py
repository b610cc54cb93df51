"""Finding parts and building them from YAML."""
