"""A start: the latest snapshot, with the journal's effects laid over it. No rule is applied."""

import secrets
from typing import Protocol

import structlog
from msgspec import Raw

from engine.model.market import Market
from engine.model.settings import Setup
from engine.model.state import MarketState
from engine.store import effects, snapshot
from engine.store.journal import Draft, Journal

log = structlog.get_logger()


class GatewayState(Protocol):
    """A gateway's own state, stored in the same records as the commands."""

    def take(self, position: int) -> object | None:
        """What changed since the last call; it will be stored at `position`."""

    def replay(self, stored: Raw, position: int) -> None: ...

    def pinned(self) -> set[int]:
        """Segments that are still needed, however old."""

    def save(self, discarded: set[int]) -> object: ...

    def load(self, stored: Raw) -> None: ...


def recover(journal: Journal, gateway: GatewayState, setup: Setup) -> tuple[Market, str]:
    """The market and the folder's id. `setup` is for a new folder."""
    if (segment := journal.latest()) is None:
        market, folder_id = Market(setup), secrets.token_hex(4)
        write_snapshot(journal, gateway, market, folder_id, set())
        return market, folder_id
    if journal.format(segment) == 1:
        market, folder_id = _migrate(journal, gateway, segment)
    else:
        folder_id, stored, state, _ = journal.snapshot(segment)
        gateway.load(stored)
        for position, batch in journal.replay():
            effects.lay_over(state, journal.read(batch.effects, MarketState, position))
            gateway.replay(batch.gateway, position)
        state.away.clear()
        market = snapshot.restore(state)
    if torn := journal.torn:
        log.warning("dropped a torn last record", file=str(torn.path), offset=torn.offset)
    return market, folder_id


def write_snapshot(
    journal: Journal, gateway: GatewayState, market: Market, folder_id: str, discard: set[int]
) -> None:
    """All in one go, for when nobody is trading."""
    draft: Draft = journal.start_segment(folder_id, gateway.save(discard))
    try:
        for part in snapshot.parts(market):
            journal.add_part(draft, part)
        journal.finish_segment(draft, journal.position, discard)
    finally:
        draft.discard()


def _migrate(journal: Journal, gateway: GatewayState, segment: int) -> tuple[Market, str]:
    """The old files stay as they are, so until the new snapshot is whole this starts again."""
    from engine.store.migration import Format1  # only now, to keep it out of the time to start

    old = Format1(journal, segment)
    gateway.load(old.gateway)
    for position, batch in journal.replay():
        old.apply(position, batch)
        gateway.replay(batch.gateway, position)
    market = snapshot.restore(old.state())
    write_snapshot(journal, gateway, market, old.folder_id, set())
    log.info("migrated the data folder", folder=str(journal.path), from_format=1)
    return market, old.folder_id
