"""Graphs in: the one conversion that serves every function and backend."""

from .convert import Routed, SparseGraph, library_of, to_sparse_graph

__all__ = ["Routed", "SparseGraph", "library_of", "to_sparse_graph"]
