"""A sender writes the same tags in the same order again and again. Such a layout is learned."""

import re
import sys
from collections import Counter, deque

_SIGHTINGS = 256  # before a pattern is compiled, which costs as much as parsing that many messages
_MOST_FIELDS, _MOST_OF_ONE_LENGTH, _MOST_COUNTED = 64, 8, 1000

Tags = tuple[str, ...]


class Layouts:
    """For each layout, a pattern that checks the tags and takes out the values in one pass."""

    def __init__(self) -> None:
        self.by_length: dict[int, deque[tuple[re.Pattern[str], Tags]]] = {}  # newest first
        self._sightings: Counter[Tags] = Counter()

    def note(self, tags: Tags) -> None:
        """A message had these tags, each once and with an ordinary value."""
        if len(tags) > _MOST_FIELDS:
            return
        self._sightings[tags] += 1
        if self._sightings[tags] == _SIGHTINGS:
            del self._sightings[tags]
            pattern = re.compile("".join(f"{tag}=([^\x01]+)\x01" for tag in tags))
            known = self.by_length.setdefault(len(tags), deque(maxlen=_MOST_OF_ONE_LENGTH))
            known.appendleft((pattern, tuple(map(sys.intern, tags))))
        elif len(self._sightings) > _MOST_COUNTED:
            self._sightings.clear()
