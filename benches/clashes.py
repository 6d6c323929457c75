"""How often a harmony note lies a semitone from a strong note of the backing.

Usage: clashes.py SONGS, a folder of vocals with their backing tracks under backing/.
It runs in the scorecard's environment, and uses none of Descant's analysis.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import signal

sys.path.insert(0, str(Path(__file__).parent / "scorecard"))

import measures as m
from material import load
from singer import Signal
from systems import descant

# A note is strong if it has this share of the strongest one's amplitude, from E2 to C6.
STRONG = 0.5
KEYS = np.arange(40, 85)
WINDOW = 16384
INTERVALS = (3, -3, 5, -4)


def strong_notes(backing: Signal) -> m.Mask:
    """For each 10 ms frame, which of the twelve notes are strong."""
    padded = np.pad(backing, WINDOW // 2)
    frames = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[:: m.HOP]
    power = np.abs(np.fft.rfft(frames * signal.get_window("hann", WINDOW))) ** 2
    pitches = m.midi(np.fft.rfftfreq(WINDOW, 1 / m.RATE).clip(1))
    chroma = np.zeros((len(power), 12))
    for key in KEYS:
        chroma[:, key % 12] += power[:, np.abs(pitches - key) < 0.4].max(axis=1)
    return chroma >= STRONG**2 * chroma.max(axis=1, keepdims=True)


def clash_percent(harmony: Signal, strong: m.Mask) -> float:
    """Of the steady frames, those whose note is not strong itself and is next to one that is."""
    hz = m.pitch(harmony)
    frames = np.flatnonzero(m.steady(hz))
    notes = np.round(m.midi(hz[frames])).astype(int)
    below, same, above = (strong[frames, (notes + step) % 12] for step in (-1, 0, 1))
    return 100 * float(np.mean((below | above) & ~same))


def main(songs: Path) -> None:
    """Print a row for each mode."""
    paths = sorted(songs.glob("*.flac"))
    strong = {path: strong_notes(load(songs / "backing" / path.name)) for path in paths}
    print("| Clashing frames, % | Without Hear Chords | With |\n|---|--:|--:|")
    for mode in ("studio", "live", "ahead", "take"):
        cells = []
        for hears in ((), ("--hear-chords",)):
            found = []
            for path in paths:
                band = ("--sidechain", str(songs / "backing" / path.name), "--key", "auto")
                for interval in INTERVALS:
                    flags = (*band, f"--harmony={interval:+}", "--no-lead", *hears)
                    found.append(clash_percent(descant(load(path), mode, flags), strong[path]))
            cells.append(f"{np.mean(found):.1f}")
        print(f"| {mode} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
