"""What the framework costs around the search: start-up, compilation, workers and reports."""
