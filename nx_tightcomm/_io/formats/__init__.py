"""From bytes to a table or to edges, and back."""
