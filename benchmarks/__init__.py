"""Accuracy and speed beside the papers and beside igraph: ``python -m benchmarks``."""
