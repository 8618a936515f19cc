"""Sparse products and sums, kernels, threads and joblib tasks."""
