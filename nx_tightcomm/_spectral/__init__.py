"""Spectral embedding, k-means and the number of communities."""
