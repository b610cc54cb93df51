"""The evaluators that decode genomes into crane plans."""
