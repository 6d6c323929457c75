"""Draw docs/tuning.png: a real take as sung, through fat1, and through Descant.

Usage: plot_notes.py TAKE FROM_S TO_S OUT.png, in the scorecard's environment.
VOICES names the collection.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

sys.path.insert(0, str(Path(__file__).parent / "scorecard"))

import measures as m
from material import load, recordings
from musical import _held, heard, miss
from singer import NOTE_NAMES
from systems import NOTE_TUNERS

SYSTEMS = {"untouched": "As sung", "fat1": "x42 fat1", "ahead": "Descant, Mix"}
IN_TUNE_CENTS = 10
OFF_CENTS = 20


def spread_of_misses(system: str) -> list[float]:
    """Cents from each note of every take to the nearest of the twelve."""
    misses = []
    for path in recordings("notes"):
        sung, notes = _held(path)
        got = heard(NOTE_TUNERS[system](load(path)), sung)
        centres = np.array([np.nanmedian(got[note.body]) for note in notes])
        misses += list(100 * (centres - np.round(centres)))
    return misses


def main(take: Path, from_s: float, to_s: float, out: str) -> None:
    """A row for each system: one phrase, and all the notes of the collection."""
    sung, notes = _held(take)
    shown = [note for note in notes if from_s < note.onset_s < to_s - 0.1]
    centres = [float(np.nanmedian(sung[note.body])) for note in shown]
    keys = range(round(min(centres)) - 1, round(max(centres)) + 2)
    _, rows = plt.subplots(3, 2, figsize=(11, 7), width_ratios=(4, 1), sharex="col", sharey="col")
    for (system, title), (line, spread) in zip(SYSTEMS.items(), rows, strict=True):
        colour = "#e08a00" if system == "ahead" else "#5a6578"
        got = heard(NOTE_TUNERS[system](load(take)), sung)
        times = np.arange(len(got)) * m.HOP / m.RATE
        line.plot(times, got, color=colour, linewidth=1.2)
        for note in shown:
            centre = float(np.nanmedian(got[note.body]))
            cents = miss(got[note.body], [round(centre)])
            label = f"{cents:.0f}"
            place = (times[note.body].mean(), centre + 0.55)
            line.text(*place, label, ha="center", color="#c02020" if cents > OFF_CENTS else "#555")
        line.set_yticks(keys, [NOTE_NAMES[key % 12] for key in keys], fontsize=7)
        line.set(xlim=(from_s, to_s), ylim=(keys[0], keys[-1]), ylabel=title)
        line.grid(axis="y", color="#e4e4e4")
        misses = np.array(spread_of_misses(system))
        spread.hist(misses, np.arange(-50, 51, 4), color=colour)
        share = 100 * np.mean(np.abs(misses) < IN_TUNE_CENTS)
        spread.set_title(f"{share:.0f} % within {IN_TUNE_CENTS} cents", fontsize=10)
        spread.set_yticks([])
    rows[-1][0].set_xlabel("One phrase, in seconds, with each note's cents off")
    rows[-1][1].set_xlabel(f"All {len(misses)} notes, cents")
    plt.tight_layout()
    plt.savefig(out, dpi=90)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), sys.argv[4])
