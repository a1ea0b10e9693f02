"""Two instances of Pat, each on its own TNC, exchange messages with binary attachments."""

import json
import random

from gnuradio import gr_unittest

from support import wait_until
from winmor_air import TwoTncs

CALLS, PORTS = ("N0CALL-1", "N1CALL"), (8515, 8615)


class Pat(TwoTncs):
    def pat(self, side, *words):
        home = self.folder / CALLS[side]
        return ["env", f"HOME={home}", "pat-winlink", "--config", home / "config.json", "--mbox",
                home, *words]

    def compose(self, side):
        (self.folder / CALLS[side]).mkdir()
        (self.folder / CALLS[side] / "config.json").write_text(json.dumps({
            "mycall": CALLS[side], "locator": "FN31pr", "version_reporting_disabled": True,
            "ardop": {"addr": f"127.0.0.1:{PORTS[side]}", "cwid_enabled": True,
                      "arq_bandwidth": {"Forced": False, "Max": 2000}}}))
        attachment = bytes(range(256)) + random.Random(side).randbytes(3000)
        (self.folder / f"{side}.bin").write_bytes(attachment)
        self.output_of(*self.pat(side, "compose", "--p2p-only", "-s", "Trial", "-a", f"{side}.bin",
                                 CALLS[1 - side]), stdin=b"Hello\n")
        return attachment

    def test_a_message_goes_each_way(self):
        self.start_tncs(*(("--port", 0, "--ardop-port", port) for port in PORTS), snr_db=15)
        attachments = [self.compose(side) for side in range(2)]
        self.start_program(*self.pat(1, "--listen", "ardop", "http", "-a", "127.0.0.1:8080"))
        log = self.folder / CALLS[1] / ".local/state/pat/pat.log"
        wait_until(lambda: log.exists() and "Listening" in log.read_text())
        print(self.output_of(*self.pat(0, "connect", f"ardop:///{CALLS[1]}")).decode())
        for side, call in enumerate(CALLS):
            (message,) = (self.folder / call / call / "in").glob("*.b2f")
            self.assertIn(attachments[1 - side], message.read_bytes())
            self.assertEqual(len(list((self.folder / call / call / "sent").glob("*.b2f"))), 1)


if __name__ == "__main__":
    gr_unittest.main()
