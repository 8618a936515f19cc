"""The search, guided by what the caller knows: k, labels, an earlier answer or features."""
