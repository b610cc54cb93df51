"""From a YAML file to a checked list of runs."""
