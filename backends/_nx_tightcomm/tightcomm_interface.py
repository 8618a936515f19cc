"""What networkx loads if ``tightcomm`` is in ``nx.config.backend_priority``.

networkx lists that name because of the entry point that extends ``nx.community``. As a
backend it implements nothing, so every function runs as it would without it.
"""
