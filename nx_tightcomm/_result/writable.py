"""A record that networkx can write to a file."""

from typing import Any


class WritableRecord(dict[str, Any]):
    """A record that lists the values that GraphML and GEXF can hold, and others as text.

    The others, which are lists and None, can still be looked up by their keys, and
    it equals the record that it was made of.
    """

    def __init__(self, record: dict[str, Any]) -> None:
        super().__init__()
        self._unlisted = {}
        for key, value in record.items():
            if type(value) in (str, int, float, bool):
                self[key] = value
                continue
            self._unlisted[key] = value
            if value is not None:
                items = value if isinstance(value, list) else [value]
                self[f"{key}_text"] = ", ".join(map(str, items))

    def __missing__(self, key: str) -> Any:
        return self._unlisted[key]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or key in self._unlisted

    def __eq__(self, other: object) -> bool:
        texts = {f"{key}_text" for key in self._unlisted}
        record = {
            key: own for key, own in self.items() if key not in texts
        } | self._unlisted
        return other in (record, dict(self))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def get(self, key: str, default: Any = None) -> Any:
        """The value of the key, or the default, as for any dictionary."""
        return self[key] if key in self else default  # noqa: SIM401
