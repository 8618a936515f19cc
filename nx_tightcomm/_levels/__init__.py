"""The finer and coarser levels around an answer, and communities of a capped size."""
