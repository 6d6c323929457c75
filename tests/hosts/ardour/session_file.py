"""Changes to a saved session that Ardour's scripts cannot make."""

import xml.etree.ElementTree as xml
from pathlib import Path

import numpy as np
import soundfile

NAME = "song"
RATE = 48000
# Ardour's unit of time, in a second.
SUPERCLOCKS = 282_240_000


def path_in(session: Path) -> Path:
    return session / f"{NAME}.ardour"


def add_clip(session: Path, track: str, audio: np.ndarray, start_s: float) -> None:
    tree = xml.parse(path_in(session))
    free_id = int(tree.getroot().attrib["id-counter"])
    tree.getroot().set("id-counter", str(free_id + 3))
    source_id = str(free_id + 1)
    file = f"{track}.wav"
    soundfile.write(session / f"interchange/{NAME}/audiofiles" / file, audio, RATE)
    source = {"id": source_id, "name": file, "type": "audio", "flags": "", "channel": "0"}
    xml.SubElement(tree.findall("Sources")[0], "Source", source)
    span = f"a{len(audio) * SUPERCLOCKS // RATE}@a{round(start_s * SUPERCLOCKS)}"
    region = {"id": str(free_id + 2), "name": track, "type": "audio", "channels": "1"}
    region |= {"start": "a0", "length": span, "source-0": source_id, "master-source-0": source_id}
    playlist = tree.findall(f".//Route[@name='{track}']")[0].attrib["audio-playlist"]
    xml.SubElement(tree.findall(f".//Playlist[@id='{playlist}']")[0], "Region", region)
    tree.write(path_in(session))


def copy_track(session: Path, to: Path) -> None:
    """Writes the track's state, from which Ardour's Duplicate makes the new one."""
    xml.ElementTree(xml.parse(path_in(session)).findall(".//Route[@name='Voice']")[0]).write(to)


def show_editor(session: Path) -> None:
    """Makes it one that was saved with Descant's editor open."""
    tree = xml.parse(path_in(session))
    route = tree.findall(".//Route[@name='Voice']")[0]
    plugin = route.findall("Processor[@name='Descant']")[0]
    # Hints of another audio device than the window's would bring up a dialog.
    for old in tree.findall("Extra") + tree.findall("EngineHints"):
        tree.getroot().remove(old)
    windows = xml.SubElement(xml.SubElement(tree.getroot(), "Extra"), "UI")
    name = f"P-{route.get('id')}-{plugin.get('id')}"
    xml.SubElement(windows, "Window", {"name": name, "visible": "1", "custom-ui": "1"})
    tree.write(path_in(session))
