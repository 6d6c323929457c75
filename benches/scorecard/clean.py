"""Faults of a shifted real singer that last a moment, and so vanish in an average.

A shift is in semitones. None means that it varies, and the output's pitch is then tracked.
"""

from itertools import product
from pathlib import Path

import numpy as np
import parselmouth
from scipy import ndimage, signal

import systems
from material import load, recordings
from measures import RATE, Mask
from singer import Signal
from table import Row, Scores, Suite

HOP = 240


def _pitch(audio: Signal) -> Signal:
    """Praat's pitch every 5 ms, NaN where unvoiced."""
    track = parselmouth.Sound(audio, RATE).to_pitch_ac(0.005, 65, pitch_ceiling=1400)
    hz = track.selected_array["frequency"]
    times = np.arange(len(audio) // HOP) * HOP / RATE
    return np.interp(times, track.xs(), np.where(hz > 0, hz, np.nan), np.nan, np.nan)


def _power(audio: Signal, seconds: float = 0.03) -> Signal:
    return ndimage.uniform_filter1d(audio**2, int(seconds * RATE))[::HOP][: len(audio) // HOP]


def _held(audio: Signal, hz: Signal, margin: int = 8) -> Mask:
    """Frames within 20 dB of the loud ones, and 40 ms from any gap or fast slide."""
    power = _power(audio)
    slow = np.abs(np.diff(1200 * np.log2(hz), prepend=np.nan)) < 25
    loud = power > np.percentile(power, 95) / 100
    return ndimage.binary_erosion(slow & loud, iterations=margin)


def _pitches(original: Signal, output: Signal, shift: int | None) -> tuple[Signal, Signal, Mask]:
    """Both pitches, and the frames in which both are held."""
    sung = _pitch(original)
    new = _pitch(output) if shift is None else sung * 2 ** (shift / 12)
    return sung, new, _held(original, sung) & _held(original, new)


def _valleys(audio: Signal, hz: Signal, frames: Mask) -> Signal:
    """Power midway between the lowest four harmonics, in dB under the strongest harmonic."""
    depth = np.full(len(hz), np.nan)
    for i in map(int, np.flatnonzero(frames)):
        half = int(4 * RATE / hz[i])
        piece = audio[max(0, i * HOP - half) : i * HOP + half]
        power = np.abs(np.fft.rfft(piece * np.blackman(len(piece)))) ** 2  # 8 bins a harmonic
        depth[i] = 10 * np.log10(power[4:32:8].sum() / power[8::8].max() + 1e-12)
    return depth


def thumps(original: Signal, output: Signal, shift: int | None) -> float:
    """Bursts between the low harmonics, per second of held note, that the singer did not make.

    A burst is within 35 dB of the strongest harmonic, 10 dB over the input's own, and 12 dB
    over the output's median within 0.1 s. A step in a harmonic's phase or level makes one.
    """
    sung, new, held = _pitches(original, output, shift)
    before, after = _valleys(original, sung, held), _valleys(output, new, held)
    own = ndimage.maximum_filter1d(np.nan_to_num(before, nan=-120), 7)
    around = np.full(len(after), np.nan)
    for i in map(int, np.flatnonzero(held)):
        around[i] = np.nanmedian(after[max(0, i - 20) : i + 21])
    found = held & (after > -35) & (after > own + 10) & (after > around + 12)
    return float(ndimage.label(ndimage.maximum_filter1d(found, 3))[1] / (held.sum() * HOP / RATE))


def _pulse_depth(audio: Signal, hz: Signal) -> Signal:
    """For each frame, how deeply 1 to 4 kHz pulses at the pitch: 1 for clicks, 0 for none."""
    sos = signal.butter(4, (1000, 4000), "band", fs=RATE, output="sos")
    power = np.abs(signal.hilbert(signal.sosfiltfilt(sos, audio))) ** 2
    known = np.flatnonzero(np.isfinite(hz))
    phase = 2 * np.pi * np.cumsum(np.interp(np.arange(len(audio)), known * HOP, hz[known])) / RATE
    pulsing, total = (
        signal.fftconvolve(x, np.hanning(RATE // 20), "same")[::HOP][: len(hz)]
        for x in (power * np.exp(-1j * phase), power)
    )
    return np.abs(pulsing) / (total + 1e-15)


def pulse_lost(original: Signal, output: Signal, shift: int) -> float:
    """Share of held frames, in %, whose glottal pulses fall to under half of the input's depth.

    Only frames with a clear pulse and both pitches under 260 Hz count; NaN if there are few.
    """
    sung, new, held = _pitches(original, output, shift)
    before, after = _pulse_depth(original, sung), _pulse_depth(output, new)
    frames = held & (before > 0.4) & (np.fmax(sung, new) < 260)
    return float(100 * (after < before / 2)[frames].mean()) if frames.sum() > 60 else np.nan


def _repetition(audio: Signal, hz: Signal, frames: Mask) -> Signal:
    """For each frame, how well the air repeats after one period: 0 for noise, 1 for harmonics."""
    sos = signal.butter(6, (5000, 12000), "band", fs=RATE, output="sos")
    high = signal.hilbert(signal.sosfiltfilt(sos, audio))
    alike = np.full(len(hz), np.nan)
    for i in np.flatnonzero(frames):
        start, lag = max(0, int(i) * HOP - 960), round(RATE / hz[i])
        late = high[start + lag : start + lag + 1920]
        early = high[start : start + len(late)]
        alike[i] = abs(np.vdot(early, late)) / (np.linalg.norm(early) * np.linalg.norm(late))
    return alike


def pitched_breath(original: Signal, output: Signal, shift: int) -> float:
    """How much more the air (5 to 12 kHz) repeats at the pitch, where the input's was noise.

    0 is unchanged. Noise that is cut to half of each gap between harmonics gives about 0.5.
    """
    sung, new, held = _pitches(original, output, shift)
    before, after = _repetition(original, sung, held), _repetition(output, new, held)
    airy = ndimage.uniform_filter1d(np.nan_to_num(before, nan=1), 9) < 0.3
    return float(np.median((after - before)[airy])) if airy.sum() > 40 else np.nan


def consonant_loss(original: Signal, output: Signal) -> float:
    """By how many dB unvoiced sound falls against the vowels."""
    sung, before = _pitch(original), _power(original)
    after = _power(output)
    gain = 10 * np.log10(after.clip(1e-16) / before.clip(1e-16))
    unvoiced = ndimage.binary_erosion(np.isnan(sung), iterations=6) & (before > before.max() / 1e4)
    return float(np.median(gain[_held(original, sung)]) - np.median(gain[unvoiced]))


def inspect(system: str, path: Path) -> Scores:
    """Fixed shifts for every system, and for Descant its tuned harmony voices too."""
    audio, shifter = load(path), systems.SHIFTERS[system]
    octave = shifter(audio, 12)
    scores = {
        "octave": thumps(audio, octave, 12),
        "breath": pitched_breath(audio, octave, 12),
        "pulse": pulse_lost(audio, shifter(audio, 4), 4),
    }
    if system in systems.MODES:
        voices = (
            systems.descant(audio, system, (f"--harmony={interval:+}", "--no-lead"))
            for interval in (3, 5, -4, -8)
        )
        choir = systems.descant(audio, system, "--preset choir --no-lead --consonants 100".split())
        scores["harmony"] = float(np.mean([thumps(audio, voice, None) for voice in voices]))
        scores["words"] = abs(consonant_loss(audio, choir))
    return {key: value for key, value in scores.items() if np.isfinite(value)}


SUITES = {
    "clean": Suite("Thumps, breath and words in a shifted voice",
                   (*systems.MODES, "RB R3", "PSOLA*", "WORLD*"),
                   lambda: list(product(recordings("singing"))), inspect, (
        Row("harmony", "a harmony voice: thumps a second", 0.2, 0.35),
        Row("octave", "an octave up: thumps a second", 0.2, 0.3),
        Row("breath", "an octave up: pitch given to breath", 0.28, 0.28),
        Row("pulse", "a third up: frames with no pulse, %", 2, 2.5),
        Row("words", "a choir alone: consonants lost, dB", 4, 4),
    )),
}  # fmt: skip
