"""Two WINMOR TNCs that hear each other through noise, in real time."""

import re

from support import FolderTestCase, free_port


class TwoTncs(FolderTestCase):
    def start_tncs(self, *options, snr_db=20):
        """Returns for each TNC its ports: the original protocol's two, and ARDOP's two."""
        sent, heard = ([f"zmq:{free_port()}" for _ in range(2)] for _ in range(2))
        self.tncs, ports = [], []
        for side in range(2):
            self.start("channel", sent[side], heard[1 - side], "--rate", 12000, "--snr", snr_db,
                       "--offset", 20, "--seed", side)
            own = options[side] if options else ("--port", 0, "--ardop-port", 0)
            self.tncs.append(self.start("tnc", "winmor", "--input", heard[side], "--output",
                                        sent[side], "--rate", 12000, *own))
        for tnc in self.tncs:
            ports.append([int(port) for port in re.findall(rb" (\d{4,})", tnc.stderr.readline())])
        return ports
