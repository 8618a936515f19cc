"""The GraphBLAS backend of nx-tightcomm. It is used through ``backend="graphblas"``."""
