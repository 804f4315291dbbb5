"""A temporary folder that lasts as long as anyone may know of it."""

import atexit
import os
import shutil
import tempfile
import weakref
from pathlib import Path


class Temporary:
    """A new folder, which is deleted with this object."""

    def __init__(self) -> None:
        self.path, self._owner = Path(tempfile.mkdtemp(prefix="icfr-")), os.getpid()
        self._delete = weakref.finalize(self, _delete, self.path, self._owner)

    def keep(self) -> None:
        """Leaves it until Python exits, since a path into it has been handed out."""
        if self._delete.detach():
            atexit.register(_delete, self.path, self._owner)

    def release(self) -> None:
        """Deletes it now, unless it is kept."""
        self._delete()


def _delete(folder: Path, owner: int) -> None:
    # A forked child has a copy of the object, and must leave the folder to its parent.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
