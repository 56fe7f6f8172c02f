"""A client whose operator, or whose own program, follows instructions printed in words."""

from collections.abc import Callable

from atrex.certify.client.adapter import Instruction
from atrex.certify.client.under_test import SERIES, ClientUnderTest, Order
from atrex.certify.play.exchange import TestExchange
from atrex.network import authority

PROMPT = ">>> "
UNSEEN = (
    "This checklist sees only the client's messages. It could not see the status, LeavesQty, AvgPx"
    " or price that the client keeps for an order, so one that ignores rejects, cancels and"
    " restatements can pass. --run checks those too."
)


class PromptedClient(ClientUnderTest):
    """Its books cannot be seen, so where they matter it is asked to sell what it has bought."""

    def __init__(
        self, test_exchange: TestExchange, firm: str, timeout: float, say: Callable[[str], None]
    ) -> None:
        super().__init__(test_exchange, firm, timeout)
        self._say = say

    async def instruct(self, instruction: Instruction) -> None:
        await self._tell(_in_words(instruction))

    async def confirm_bought(self, size: int) -> None:
        await self.round_trip()
        await self._tell("sell what that order bought at 2.00")
        terms = {"do": "order", "series": SERIES, "side": "sell", "quantity": size, "price": "2.00"}
        await self._taken_by_exchange(await self.request(terms, Order("", terms)))

    async def compare_orders(self) -> None:
        pass

    async def restore_session(self) -> None:
        if not (await self.state())["logged_on"]:
            await self.log_on(reset=False)

    async def _while_waiting(self, logon: Instruction | None = None) -> None:
        pass

    async def _tell(self, words: str) -> None:
        await self.note(f"asked: {words}")
        self._say(f"{PROMPT}{words}")


def _in_words(instruction: Instruction) -> str:
    match instruction:
        case {"do": "logon", "reset": True, "host": host, "port": port, "firm": firm}:
            return f"log on to {authority(host, port)} as {firm}"
        case {"do": "logon"}:
            return "log on again, keeping your sequence numbers"
        case {"do": "order", "side": side, "quantity": size, "series": series, "price": price}:
            return f"{side} {size} {series} at {price or 'market'}"
        case {"do": "replace", "quantity": size, "price": price}:
            return f"replace it with {size} at {price}"
        case {"do": "wait", "seconds": seconds}:
            return f"wait for about {seconds} seconds"
    return {"cancel": "cancel it", "logout": "log out"}[instruction["do"]]
