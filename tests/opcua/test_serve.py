"""`proveout serve` against asyncua, a client that shares no code with it. PROVEOUT names the binary."""

import asyncio
import contextlib
import json
import os
import pathlib
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from cryptography.x509.oid import ExtendedKeyUsageOID

PROVEOUT = os.environ["PROVEOUT"]
EXAMPLE = pathlib.Path(__file__).parents[2] / "examples" / "chuck_plc.py"
STROKE = "G94 G91 G1 Z-50 F600\nM30\n"


class Serving(unittest.IsolatedAsyncioTestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def serve(self, program, *flags):
        (self.folder / "a.mpf").write_text(program)
        job = ["a.mpf", "--machine", "lathe2", "--dialect", "sinumerik840d", "--stock", "bar:40x60"]
        self.server = subprocess.Popen([PROVEOUT, "serve", *job, "--port", "0", "--json", "-", *flags], cwd=self.folder,
                                       stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.enterContext(self.server)
        self.addCleanup(self.server.kill)
        self.url = self.server.stderr.readline().removeprefix("Listening on ").strip()
        self.assertTrue(self.url.startswith("opc.tcp://127.0.0.1:"), self.url)

    def report(self, status):
        out, err = self.server.communicate(timeout=60)
        self.assertNotIn("panicked", err)
        self.assertEqual(self.server.returncode, status, err)
        return json.loads(out)

    @contextlib.asynccontextmanager
    async def connected(self, client=None):
        async with client or Client(self.url, timeout=30) as self.client:
            self.namespace = await self.client.get_namespace_index("urn:proveout")
            yield

    def node(self, name):
        return self.client.get_node(ua.NodeId(name, self.namespace))

    async def read(self, name):
        return await self.node(name).read_value()

    async def write(self, name, value=True):
        await self.node(name).write_value(value)

    async def step(self, seconds):
        await self.node("Control.Step").write_value(round(seconds / 0.002), ua.VariantType.UInt32)

    async def test_start_override_stop_and_reset_move_the_axis_as_they_should(self):
        self.serve(STROKE, "--lock-step")
        async with self.connected():
            axis = await self.client.nodes.objects.get_child([f"{self.namespace}:{name}" for name in ("Axes", "Z1", "Setpoint")])
            await self.step(1)
            self.assertEqual((await axis.read_value(), await self.read("Channels.1.State")), (600, "ready"))
            for name, value, seconds, z, state in (
                ("Start", True, 1, 590, "running"), ("FeedOverride", 50.0, 2, 580, "running"), ("Stop", True, 1, 580, "held"),
                ("Start", True, 1, 575, "running"), ("Reset", True, 1, 575, "ready"),
            ):
                await self.write(f"Control.{name}", value)
                await self.step(seconds)
                self.assertAlmostEqual(await axis.read_value(), z, delta=0.05)
                self.assertEqual(await self.read("Channels.1.State"), state)
            await self.write("Control.Finish")
        self.assertEqual(self.report(1)["verdict"], "incomplete")

    async def test_the_example_plays_the_chuck_and_its_runs_repeat(self):
        reports = []
        for _ in range(2):
            self.serve("M1=11\nM1=10\nS500 M3\nG4 F1\nM30\n", "--lock-step")
            done = subprocess.run([sys.executable, EXAMPLE, self.url], capture_output=True, text=True, timeout=60)
            self.assertEqual((done.returncode, done.stdout.count("the main chuck is")), (0, 2), done.stderr)
            reports.append(self.report(0))
        self.assertEqual(reports[0], reports[1])
        # Two strokes of 0.5 s and the dwell, and each acknowledgement may wait for one scan.
        self.assertAlmostEqual(reports[0]["channels"][0]["end_time"], 2.03, delta=0.03)

    async def test_in_real_time_an_input_gets_its_output_and_a_subscriber_hears_of_it(self):
        self.serve("WHILE $A_IN[3]==0\nENDWHILE\nG4 F0.5\n$A_OUT[7]=1\nM30\n")
        heard = asyncio.Event()

        class Listener:
            def datachange_notification(self, _node, value, _data):
                if value:
                    heard.set()

        async with self.connected():
            await (await self.client.create_subscription(50, Listener())).subscribe_data_change(self.node("Outputs.7"))
            began = time.monotonic()
            await self.write("Control.Start")
            await self.write("Inputs.3")
            await asyncio.wait_for(heard.wait(), 30)
            self.assertLessEqual(await self.read("Control.Time"), time.monotonic() - began + 0.02)
            with self.assertRaises(ua.uaerrors.BadInvalidState):
                await self.step(1)
        self.server.send_signal(signal.SIGINT)
        self.assertEqual(self.report(0)["verdict"], "pass")

    async def test_nonsense_is_refused_and_the_job_goes_on(self):
        self.serve(STROKE, "--lock-step")
        port, noise = int(self.url.rstrip("/").rsplit(":", 1)[1]), random.Random(1)
        for start in (b"", b"HELF", b"HELF\xff\xff\xff\x7f", b"MSGF\x20\0\0\0"):
            with socket.create_connection(("127.0.0.1", port)) as line:
                line.sendall(start + noise.randbytes(200))
        async with self.connected():
            for name, value, error in (
                ("Control.FeedOverride", float("nan"), "BadOutOfRange"), ("Control.FeedOverride", -1.0, "BadOutOfRange"),
                ("Control.FeedOverride", "fast", "BadTypeMismatch"), ("Inputs.1", [True, False], "BadTypeMismatch"),
                ("Axes.Z1.Position", 0.0, "BadNotWritable"), ("Inputs.999", True, "BadNodeIdUnknown"),
                ("Functions.M1=10.Acknowledge", True, "BadInvalidState"), ("Functions.M8.Claimed", True, "BadInvalidState"),
                ("Control.Step", ua.Variant(2**32 - 1, ua.VariantType.UInt32), "BadOutOfRange"),
            ):
                with self.subTest(name), self.assertRaises(getattr(ua.uaerrors, error)):
                    await self.write(name, value)
            self.assertIn("at most", await self.read("Control.Refusal"))
            await self.write("Control.Start")
            await self.step(6)
            await self.write("Control.Finish")
        self.assertEqual(self.report(0)["verdict"], "pass")

    async def test_a_client_that_vanishes_is_a_timeout(self):
        for flags in (["--lock-step"], []):
            self.serve("WHILE $A_IN[3]==0\nENDWHILE\nM30\n", "--timeout", "1", *flags)
            async with self.connected():
                await self.write("Control.Start")
            self.assertEqual([own["kind"] for own in self.report(1)["findings"] if own["severity"] == "error"], ["timeout"])

    async def test_a_claimed_function_that_is_never_acknowledged_is_an_alarm_until_a_reset(self):
        self.serve("M1=11\nM30\n", "--lock-step")
        async with self.connected():
            await self.write("Functions.M1=11.Claimed")
            await self.write("Control.Start")
            await self.step(11)
            self.assertIn("M1=11 (open the main chuck) is not acknowledged", await self.read("Control.Alarm"))
            with self.assertRaises(ua.uaerrors.BadInvalidState):
                await self.write("Control.Start")
            await self.write("Control.Reset")
            self.assertEqual(await self.read("Channels.1.State"), "ready")
            await self.write("Control.Finish")
        self.assertEqual(self.report(1)["findings"][0]["kind"], "timeout")

    async def test_with_a_password_only_an_encrypted_client_that_knows_it_gets_in(self):
        (self.folder / "password").write_bytes(b"counter spindle\r\n")
        self.serve(STROKE, "--password-file", "password", "--lock-step")
        key, certificate = self.folder / "key.pem", self.folder / "certificate.der"
        await setup_self_signed_certificate(key, certificate, "urn:test", "localhost", [ExtendedKeyUsageOID.CLIENT_AUTH], {})

        async def client(password, is_encrypted):
            own = Client(self.url, timeout=30)
            own.application_uri = "urn:test"
            if password:
                own.set_user("plc")
                own.set_password(password)
            if is_encrypted:
                await own.set_security(security_policies.SecurityPolicyBasic256Sha256, str(certificate), str(key))
            return own

        for password, is_encrypted in ((None, False), ("counter spindle", False), (None, True), ("main spindle", True)):
            refused = await client(password, is_encrypted)
            with self.subTest(password=password, is_encrypted=is_encrypted), self.assertRaises(ua.UaError):
                async with self.connected(refused):
                    await self.read("Control.Time")
        async with self.connected(await client("counter spindle", True)):
            self.assertEqual(await self.read("Axes.Z1.Position"), 600)

    def test_another_address_needs_a_password(self):
        done = subprocess.run([PROVEOUT, "serve", "commissioning", "--listen", "0.0.0.0", "--port", "0"],
                              capture_output=True, text=True, timeout=30)
        self.assertEqual(done.returncode, 2)
        self.assertIn("needs a password", done.stderr)
