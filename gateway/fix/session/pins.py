"""Which old journals are kept for absent firms, when there is not room for all of them."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import structlog

from engine.store.folder import Folder
from gateway.fix.codec.wire import readable

log = structlog.get_logger()


class Pin(NamedTuple):
    """An absent firm's claim on a journal. A firm with neither ground is taken for a throw-away."""

    regular: bool  # it is configured, or has logged on on more than one day
    exposed: bool  # it has open orders, or a fill that it has not seen
    firm: str


def drop_weakest(
    folder: Folder, wanted: Collection[int], pins: Mapping[int, list[Pin]], most: int
) -> set[int]:
    """Returns the journals that stay. Among equal claims the oldest goes, and the log says so."""

    def strength(segment: int) -> tuple[tuple[bool, ...], int]:
        return max((pin[:2] for pin in pins.get(segment, ())), default=()), segment

    ranked = sorted(wanted, key=strength)
    excess = max(len(ranked) - most, 0)
    for segment in ranked[:excess]:
        _report(folder.journal_path(segment).name, pins.get(segment, []))
    return set(ranked[excess:])


def _report(journal: str, pins: list[Pin]) -> None:
    throw_aways = []
    for pin in pins:
        if pin.regular or pin.exposed:
            log.error(
                "an absent firm has lost reports",
                firm=readable(pin.firm),
                journal=journal,
                remedy="tell the firm to ask for its orders' status; raise journal_keep_pinned",
            )
        else:
            throw_aways.append(pin.firm)
    if throw_aways:
        log.warning(
            "dropped reports that were never collected",
            journal=journal,
            firms=len(throw_aways),
            such_as=", ".join(map(readable, throw_aways[:10])),
            remedy="raise journal_keep_pinned, or forget throw-away firms",
        )
