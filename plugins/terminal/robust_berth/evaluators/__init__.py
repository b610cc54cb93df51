"""The evaluators that decode genomes into robust berth plans."""
