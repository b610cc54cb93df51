"""The evaluators that decode genomes into berth plans."""
