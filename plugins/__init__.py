"""The built-in algorithms, hybrids and problems. Each is an ordinary plugin."""
