"""Takes a snapshot while trading goes on, a part at a time, and waits for the disk in a thread."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import monotonic

from engine.model.market import Market
from engine.store import snapshot
from engine.store.journal import Draft, Journal
from engine.store.recovery import GatewayState, write_snapshot

_QUICK_SYNC, _MOST_SYNCS = 0.005, 8  # seconds, and tries


class Checkpoints:
    """Writes the snapshots of one running exchange."""

    def __init__(
        self, journal: Journal, gateway: GatewayState, market: Market, folder_id: str
    ) -> None:
        self._journal, self._gateway = journal, gateway
        self._market, self._folder_id = market, folder_id
        self._disk = ThreadPoolExecutor(1, thread_name_prefix="snapshot")
        self._draft: Draft | None = None

    async def take(self, store_all: Callable[[], None]) -> None:
        """`store_all` journals every command so far, or raises: no part may get ahead of that."""
        journal, in_thread = self._journal, asyncio.get_running_loop().run_in_executor
        await in_thread(self._disk, self._sync_until_quick)
        store_all()
        discard = journal.expiring(self._gateway.pinned())
        draft = self._draft = journal.start_segment(self._folder_id, self._gateway.save(discard))
        for part in snapshot.parts(self._market):
            journal.add_part(draft, part)
            await asyncio.sleep(0)
            store_all()
        finish = partial(journal.finish_segment, draft, journal.position, discard)
        await in_thread(self._disk, finish)

    def _sync_until_quick(self) -> None:
        """Starting a segment syncs with trading held up, so it waits for the disk to catch up."""
        for _ in range(_MOST_SYNCS):
            began = monotonic()
            self._journal.sync()
            if monotonic() - began < _QUICK_SYNC:
                break

    def abandon(self) -> None:
        """Give up an unfinished snapshot. Its journal is read after the earlier one's."""
        self._disk.shutdown()
        if self._draft:
            self._draft.discard()

    def take_last(self) -> None:
        discard = self._journal.expiring(self._gateway.pinned())
        write_snapshot(self._journal, self._gateway, self._market, self._folder_id, discard)
