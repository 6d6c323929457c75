"""The singing that is edited, and how its notes are measured in an export."""

import numpy as np
import pytest
from driver import Ardour
from session_file import RATE

PHRASES = [[57, 60, 64, 62, 59], [55, 59, 62, 65, 60]]
NOTES = [note for phrase in PHRASES for note in phrase]
NOTE_S = 0.55
PHRASE_S = 4.0
LENGTH_S = PHRASE_S * len(PHRASES)
# The silence before each phrase.
LEAD_IN_S = 0.6
# Where the clip lies at first.
START_S = 2.0
# One note of each phrase is put up by a tone.
EDITED = [2, 6]
# In semitones. The drift and the vibrato that are kept move a note's mean by up to a tenth.
TOLERANCE = 0.2
WANTED = pytest.approx([note + 2 * (n in EDITED) for n, note in enumerate(NOTES)], abs=TOLERANCE)


def singing() -> np.ndarray:
    """Each note is a little out of tune, and wavers in its own way."""
    dice = np.random.default_rng(1)
    time_s = np.arange(round(NOTE_S * RATE)) / RATE
    audio = np.zeros(round(LENGTH_S * RATE))
    for index, note in enumerate(NOTES):
        vibrato = 0.15 * np.sin(2 * np.pi * (dice.uniform(5, 6.5) * time_s + dice.random()))
        drift = np.interp(time_s, np.linspace(0, NOTE_S, 6), dice.normal(0, 0.06, 6))
        pitch = note + dice.uniform(-0.25, 0.25) + vibrato + drift
        phase = 2 * np.pi * np.cumsum(440 * 2 ** ((pitch - 69) / 12)) / RATE
        level = np.interp(time_s, [0, 0.04, 0.3, NOTE_S - 0.04, NOTE_S], [0, 1, 0.8, 0.9, 0])
        tone = sum(np.sin(k * phase) / k**1.5 for k in range(1, 20))
        start = round(start_of(index) * RATE)
        audio[start : start + len(tone)] = dice.uniform(0.1, 0.2) * level * tone
    return audio


def chord(notes: list[int]) -> np.ndarray:
    """Held for as long as the singing."""
    time_s = np.arange(round(LENGTH_S * RATE)) / RATE
    phases = [2 * np.pi * 440 * 2 ** ((note - 69) / 12) * time_s for note in notes]
    return np.sum([0.03 * np.sin(k * phase) / k for phase in phases for k in range(1, 8)], axis=0)


def start_of(index: int) -> float:
    """In seconds from the start of the clip."""
    phrase, place = divmod(index, len(PHRASES[0]))
    return phrase * PHRASE_S + LEAD_IN_S + place * NOTE_S


def exported(ardour: Ardour, clip_s: float) -> list[float]:
    """The pitch of each note in an export of the clip that starts at `clip_s`."""
    heard = pitches(ardour.export(clip_s - 1, clip_s + LENGTH_S), 1)
    print("Exported:", *heard)
    return heard


def pitches(audio: np.ndarray, clip_s: float) -> list[float]:
    """The mean over the middle of each note, for a clip that starts so far into `audio`."""
    starts = [round((clip_s + start_of(index) + 0.1) * RATE) for index in range(len(NOTES))]
    return [_mean_pitch(audio[start : start + round(0.35 * RATE)]) for start in starts]


def _mean_pitch(audio: np.ndarray) -> float:
    power = np.abs(np.fft.rfft(audio * np.hanning(len(audio)), 1 << 17)) ** 2
    hz = np.fft.rfftfreq(1 << 17, 1 / RATE)
    # The strongest partial is the fundamental.
    near = np.abs(hz - hz[power.argmax()]) < 20
    mean_hz = np.average(hz[near], weights=power[near] + 1e-30)
    return round(float(69 + 12 * np.log2(mean_hz / 440)), 2)
