"""Ardour 7 on its Dummy backend, with its window or without, and with a home of its own."""

import base64
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from screen import Screen
from session_file import NAME, RATE, path_in, show_editor
from waiting import until

HERE = Path(__file__).parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", HERE.parents[2] / "target")).absolute()
LIBRARIES = "/usr/lib/ardour7"
# The values of Mode and of Look-ahead, and the samples of latency that they come to.
MODES = {
    "Live": (1, 0, range(256)),
    "Studio": (0, 0, range(256, 2048)),
    "Mix": (0, 1, range(2048, RATE)),
}

CONFIG = f"""<Ardour>
  <Config>
    <Option name="discover-plugins-on-start" value="0"/>
    <Option name="hide-dummy-backend" value="0"/>
    <Option name="periodic-safety-backups" value="0"/>
    <Option name="try-autostart-engine" value="1"/>
  </Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device=""
      output-device="" sample-rate="{RATE}" buffer-size="1024" n-periods="0" input-latency="0"
      output-latency="0" lm-input="" lm-output="" input-channels="2" output-channels="2" active="1"
      use-buffered-io="0" midi-option="No MIDI I/O" lru="1"><MIDIDevices/></State>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>"""
# Without this, a dialog warns that the memory which may be locked is limited.
INSTANT = "<instant><no-memory-warning/></instant>"
SERVE = f"[==[{(HERE / 'serve.lua').read_text()}]==]"
HOOK = f"s = {{ n = 'serve', s = '', f = {SERVE} }}"
# A bit for each signal, the last first. The last but one ticks ten times a second.
TIMER = "01".ljust(64, "0")
UI_SCRIPTS = f"""<UIScripts><ActionHooks><LuaCallback id="1" name="serve" signals="{TIMER}">
{base64.b64encode(HOOK.encode()).decode()}</LuaCallback></ActionHooks></UIScripts>"""
HEADLESS = f"""AudioEngine:set_backend("None (Dummy)", "", "")
local serve = load({SERVE})()
while true do serve() ARDOUR.LuaAPI.usleep(10000) end"""


class Ardour:
    """One that is running. `lua` may use the functions of serve.lua."""

    def __init__(self, process: subprocess.Popen, mailbox: Path, session: Path) -> None:
        self.process = process
        self.mailbox = mailbox
        self.session = session

    def lua(self, code: str) -> str:
        (self.mailbox / "request.part").write_text(code)
        (self.mailbox / "request.part").rename(self.mailbox / "request")
        answer = self.mailbox / "answer"
        until(f"Ardour to run {code}", lambda: answer.exists() or self.process.poll() is not None)
        assert answer.exists(), f"Ardour ended with {self.process.returncode} at {code}"
        status, _, result = answer.read_text().partition("\n")
        answer.unlink()
        assert status == "ok", f"{code}: {result}"
        return result

    def is_true(self, expression: str) -> bool:
        return self.lua(f"return {expression}") == "true"

    def until(self, expression: str) -> None:
        until(expression, lambda: self.is_true(expression))

    def open(self) -> None:
        self.lua(f'assert(load_session("{self.session}", "{NAME}"))')

    def save(self) -> None:
        self.lua('assert(Session:save_state("", false, false, false, false, false) == 0)')

    def reopen(self) -> None:
        self.save()
        self.lua("close_session()")
        self.open()

    def set_mode(self, name: str) -> None:
        mode, look_ahead, latencies = MODES[name]
        self.lua(f'set("Mode", {mode}) set("Look-ahead", {look_ahead})')
        until(name, lambda: int(self.lua("return descant():signal_latency()")) in latencies)

    def play(self, from_s: float, to_s: float) -> None:
        source = "ARDOUR.TransportRequestSource.TRS_UI"
        roll = "ARDOUR.LocateTransportDisposition.MustStop"
        self.lua(f"Session:request_locate(samples({from_s}), false, {roll}, {source})")
        self.until(f"Session:transport_sample() == samples({from_s})")
        self.lua(f"Session:request_roll({source})")
        self.until(f"Session:transport_sample() > samples({to_s})")
        self.lua(f"Session:request_stop(false, true, {source})")
        self.until("Session:transport_stopped()")

    def export(self, from_s: float, to_s: float) -> np.ndarray:
        """The master's left channel."""
        folder = Path(tempfile.mkdtemp(dir=self.mailbox))
        self.lua(f'export("{folder}", {from_s}, {to_s})')
        audio, rate = soundfile.read(next(folder.glob("*.wav")), always_2d=True)
        assert rate == RATE
        return audio[:, 0]


class Home:
    """Keeps Ardour away from the user's settings, and shows it no VST3 but ours."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        settings = folder / ".config/ardour7"
        (settings / "scripts").mkdir(parents=True)
        shutil.copy(HERE / "latency.lua", settings / "scripts")
        files = {".a7": "", "config": CONFIG, "instant.xml": INSTANT, "ui_scripts": UI_SCRIPTS}
        for name, text in files.items():
            (settings / name).write_text(text)
        bundle = folder / ".vst3/Descant.vst3"
        shutil.copytree(TARGET / "bundled/Descant.vst3", bundle)
        # Ardour ignores a scan that was made in the same second as the plugin.
        for path in bundle.rglob("*"):
            os.utime(path, (1e9, 1e9))
        inherited = {name: value for name, value in os.environ.items() if "XDG_" not in name}
        self.environment = {**inherited, "HOME": str(folder), "LC_ALL": "C.UTF-8"}
        scanner = [f"{LIBRARIES}/ardour-vst3-scanner", "-q", "-f", str(bundle)]
        subprocess.run(scanner, env={**self.environment, "LD_LIBRARY_PATH": LIBRARIES}, check=True)

    @contextmanager
    def headless(self, session: Path) -> Iterator[Ardour]:
        """It has yet to open or to make the session."""
        (self.folder / "headless.lua").write_text(HEADLESS)
        with self._run(["ardour7-lua", str(self.folder / "headless.lua")], session, {}) as ardour:
            yield ardour

    @contextmanager
    def in_window(self, session: Path, screen: Screen) -> Iterator[Ardour]:
        """With Descant's editor open."""
        show_editor(session)
        # -a keeps it off the network, and -n has no splash screen.
        command = ["ardour", "-a", "-n", str(path_in(session))]
        with self._run(command, session, {"DISPLAY": screen.display}) as ardour:
            ardour.until("Session ~= nil")
            yield ardour

    @contextmanager
    def _run(self, command: list[str], session: Path, more: dict[str, str]) -> Iterator[Ardour]:
        mailbox = Path(tempfile.mkdtemp(dir=self.folder))
        environment = {**self.environment, **more, "DESCANT_MAILBOX": str(mailbox)}
        process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL)
        try:
            yield Ardour(process, mailbox, session)
        finally:
            process.kill()
            process.wait()
