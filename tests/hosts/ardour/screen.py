"""An X server of our own with a window manager, and a user's hands and eyes on it."""

import os
import re
import struct
import subprocess
from pathlib import Path

import numpy as np
from waiting import until

WIDTH, HEIGHT = 1600, 1000


class Screen:
    def __init__(self, folder: Path) -> None:
        self.frame_buffer = folder / "Xvfb_screen0"
        reader, writer = os.pipe()
        server = ["Xvfb", "-displayfd", str(writer), "-nolisten", "tcp", "-noreset"]
        server += ["-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", str(folder)]
        self.processes = [subprocess.Popen(server, pass_fds=[writer], stderr=subprocess.DEVNULL)]
        os.close(writer)
        with open(reader) as answer:
            self.display = ":" + answer.readline().strip()
        self.environment = {**os.environ, "DISPLAY": self.display, "HOME": str(folder)}
        self.processes.append(
            subprocess.Popen(["openbox"], env=self.environment, stderr=subprocess.DEVNULL)
        )
        until("the window manager", lambda: self.xdotool("get_desktop"))

    def close(self) -> None:
        for process in reversed(self.processes):
            process.terminate()
            process.wait()

    def xdotool(self, *arguments: object) -> str:
        command = ["xdotool", *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        return done.stdout.strip()

    def windows(self, title: str) -> list[str]:
        """Those on show whose title matches a regular expression."""
        return self.xdotool("search", "--onlyvisible", "--name", title).split()

    def picture(self) -> np.ndarray:
        """Rows of red, green and blue."""
        dump = self.frame_buffer.read_bytes()
        # An XWD file: a header that starts with its own size, a table of colours, and the pixels.
        header = struct.unpack(">20I", dump[:80])
        pixels = np.frombuffer(dump, np.uint8, HEIGHT * WIDTH * 4, header[0] + 12 * header[19])
        return pixels.reshape(HEIGHT, WIDTH, 4)[..., 2::-1]

    def corner_of(self, window: str) -> tuple[int, int]:
        """The top left. xdotool's own answer is wrong for a window inside another."""
        command = ["xwininfo", "-id", window]
        facts = subprocess.check_output(command, env=self.environment, text=True)
        left, top = re.findall(r"Absolute upper-left .: +(-?\d+)", facts)
        return int(left), int(top)
