"""From a table to a graph."""
