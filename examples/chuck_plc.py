"""Plays the PLC of lathe2's two chucks, in real time or in lock step. It needs `pip install asyncua`.

    proveout serve part-transfer --lock-step &
    python examples/chuck_plc.py opc.tcp://127.0.0.1:4840/
"""

import asyncio
import sys

from asyncua import Client, Node, ua

# Each M function, with its chuck and the state that the chuck's switch has to report.
CHUCK_FUNCTIONS: dict[str, tuple[str, bool]] = {
    "M1=10": ("main", True),
    "M1=11": ("main", False),
    "M2=10": ("counter", True),
    "M2=11": ("counter", False),
}
SCAN_SECONDS = 0.02


async def play(client: Client) -> str:
    """Runs the job, and returns its alarm if it has one."""
    namespace = await client.get_namespace_index("urn:proveout")

    def node(name: str) -> Node:
        return client.get_node(ua.NodeId(name, namespace))

    for code in CHUCK_FUNCTIONS:
        await node(f"Functions.{code}.Claimed").write_value(True)
    is_lock_step, cycle = await client.read_values([node("Control.LockStep"), node("Control.Cycle")])
    names = ["Control.Running", "Control.Time", "Chucks.main.Clamped", "Chucks.counter.Clamped"]
    names += [f"Functions.{code}.{signal}" for code in CHUCK_FUNCTIONS for signal in ("Requested", "Done")]
    inputs = [node(name) for name in names]

    await node("Control.Start").write_value(True)
    while (image := dict(zip(names, await client.read_values(inputs))))["Control.Running"]:
        for code, (chuck, clamps) in CHUCK_FUNCTIONS.items():
            has_moved = image[f"Functions.{code}.Requested"] and image[f"Functions.{code}.Done"]
            if has_moved and image[f"Chucks.{chuck}.Clamped"] == clamps:
                await node(f"Functions.{code}.Acknowledge").write_value(True)
                print(f"{image['Control.Time']:8.3f} s  {code}: the {chuck} chuck is {'clamped' if clamps else 'open'}")
        if is_lock_step:
            await node("Control.Step").write_value(round(SCAN_SECONDS / cycle), ua.VariantType.UInt32)
        else:
            await asyncio.sleep(SCAN_SECONDS)
    alarm = await node("Control.Alarm").read_value()
    await node("Control.Finish").write_value(True)
    return alarm


async def main(url: str) -> str:
    async with Client(url) as client:
        return await play(client)


if __name__ == "__main__":
    sys.exit(asyncio.run(main(sys.argv[1] if len(sys.argv) > 1 else "opc.tcp://127.0.0.1:4840/")) or 0)
