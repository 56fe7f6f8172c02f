"""An MQTT subscriber to everything. When its input ends, it prints how many messages it got."""

import asyncio
import sys

from gateway.mqtt.address import Address


async def main(url: str) -> None:
    received = 0
    async with Address.parse(url).client() as client:

        async def listen() -> None:
            nonlocal received
            async for _ in client.messages:
                received += 1

        await client.subscribe("atrex/#")
        listening = asyncio.create_task(listen())
        print("subscribed", flush=True)
        await asyncio.to_thread(sys.stdin.read)
        listening.cancel()
    print(received)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
