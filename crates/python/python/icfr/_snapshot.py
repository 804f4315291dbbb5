"""Sees whether a user's object has changed, which is far cheaper than to copy it."""

import io
import pickle
from types import FunctionType
from typing import Any


class Snapshots(pickle.Pickler):
    """Hashes all that an object holds, except `owner`, whose tables and caches are no state."""

    def __init__(self, owner: object) -> None:
        self._owner, self._bytes = owner, io.BytesIO()
        super().__init__(self._bytes, pickle.HIGHEST_PROTOCOL)

    def take(self, value: object) -> int | None:
        """`None` for a value that cannot be looked into."""
        if type(value) in (str, int):
            return 0
        self._bytes.seek(0)
        self._bytes.truncate()
        self.clear_memo()
        try:
            self.dump(value)
        except Exception:
            return None
        return hash(self._bytes.getvalue())

    def reducer_override(self, value: Any) -> Any:
        """A class or function that cannot be imported has no pickle, but its identity will do."""
        if value is self._owner or (isinstance(value, type | FunctionType) and value is not int):
            return int, (id(value),)
        return NotImplemented
