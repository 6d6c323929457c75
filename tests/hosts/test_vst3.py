"""The built VST3 in hosts that are not ours. Run `cargo xtask bundle descant --release` first."""

import os
import re
import subprocess
from pathlib import Path

import dawdreamer
import numpy as np
import pedalboard
import pytest
import soundfile

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))
BUNDLE = str(TARGET / "bundled/Descant.vst3")
PROGRAM = TARGET / "bundled/Descant"
RATE = 48000
MIDI_TO = ["Voices", "Lead", "Harmony", "Chords"]

# VST3 carries MIDI controllers as 2080 hidden parameters. Probing them takes a minute each load.
pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(r"MIDI Ch\. "))


def buzz(pitch, seconds=1.0):
    phase = 2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * np.arange(int(seconds * RATE)) / RATE
    return sum(0.1 / k * np.sin(k * phase) for k in range(1, 20)).astype(np.float32)


def pitch_of(audio, from_s, to_s):
    """Of the strongest partial, which in a buzz is the fundamental."""
    part = audio[int(from_s * RATE) : int(to_s * RATE)]
    spectrum = np.abs(np.fft.rfft(part * np.hanning(len(part)), 1 << 20))
    return 69 + 12 * np.log2(spectrum.argmax() * RATE / (1 << 20) / 440)


@pytest.mark.parametrize("channels", [1, 2])
def test_a_flat_note_comes_out_in_tune(channels):
    output = pedalboard.load_plugin(BUNDLE)(np.tile(buzz(56.65), (channels, 1)), RATE)
    for channel in output:
        assert pitch_of(channel, 0.3, 0.9) == pytest.approx(57, abs=0.01)


@pytest.mark.parametrize("mode", ["Studio", "Live"])
def test_the_audio_equals_render_also_from_saved_state(mode, tmp_path):
    audio = np.tile(buzz(56.65), (2, 1))
    soundfile.write(tmp_path / "in.wav", audio.T, RATE, "FLOAT")
    flags = ["--mode", mode, "--key", "D", "--scale", "major", "--harmony=+3"]
    subprocess.run([PROGRAM, "render", "in.wav", "out.wav", *flags], cwd=tmp_path, check=True)
    rendered = soundfile.read(tmp_path / "out.wav", dtype="float32")[0].T

    plugin = pedalboard.load_plugin(BUNDLE)
    plugin.mode, plugin.key, plugin.scale, plugin.voice_1_on = mode, "D", "Major", True
    plugin(audio, RATE)  # this host hands over parameters only with audio
    reopened = pedalboard.load_plugin(BUNDLE)
    reopened.raw_state = plugin.raw_state
    for instance in (plugin, reopened):
        np.testing.assert_array_equal(instance(audio, RATE), rendered)


@pytest.mark.parametrize("midi_to", MIDI_TO[1:])
def test_midi_notes_change_the_pitch_that_comes_out(midi_to):
    engine = dawdreamer.RenderEngine(RATE, 256)
    voice = engine.make_playback_processor("voice", np.tile(buzz(57), (2, 1)))
    plugin = engine.make_plugin_processor("descant", BUNDLE)
    index = {found["name"]: found["index"] for found in plugin.get_parameters_description()}
    plugin.set_parameter(index["MIDI To"], MIDI_TO.index(midi_to) / (len(MIDI_TO) - 1))
    plugin.set_parameter(index["Lead"], float(midi_to == "Lead"))
    plugin.set_parameter(index["Voice 1 On"], float(midi_to == "Chords"))
    for key in (50, 54, 57) if midi_to == "Chords" else (62,):
        plugin.add_midi_note(key, 100, 0.1, 0.9)
    engine.load_graph([(voice, []), (plugin, ["voice"])])
    engine.render(1.0)
    assert pitch_of(engine.get_audio()[0], 0.4, 0.9) == pytest.approx(62, abs=0.01)


def test_hosts_with_no_sidechain_hear_the_band_on_one_side():
    """Neither can enable the other buses. DawDreamer offers to, but makes no room for them."""
    f_minor = sum(buzz(key) for key in (41, 48, 53, 56, 60, 65)) / 4
    sides = np.array([buzz(60), f_minor])
    plugin = pedalboard.load_plugin(BUNDLE)
    plugin.input, plugin.scale = "Voice left", "Major"
    plugin.hear_chords, plugin.voice_1_on, plugin.lead = True, True, False
    outputs = [plugin(sides, RATE)]

    engine = dawdreamer.RenderEngine(RATE, 256)
    other = engine.make_plugin_processor("descant", BUNDLE)
    index = {found["name"]: found["index"] for found in other.get_parameters_description()}
    for name in ("Input", "Scale", "Hear Chords", "Voice 1 On", "Lead"):
        other.set_parameter(index[name], plugin._get_parameter(name).raw_value)
    engine.load_graph([(engine.make_playback_processor("sides", sides), []), (other, ["sides"])])
    engine.render(1.0)
    for output in [*outputs, engine.get_audio()]:
        assert len(output) == 2
        assert pitch_of(output[0], 0.6, 0.9) == pytest.approx(65, abs=0.02)
