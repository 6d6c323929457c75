"""All that a user may do after editing. It is too long for CI: `cargo xtask ardour` runs it."""

import shutil
from contextlib import closing
from pathlib import Path

import pytest
import song
from driver import MODES, Ardour, Home
from screen import Screen
from session_file import NAME, RATE, add_clip, copy_track
from song import LENGTH_S, PHRASE_S, START_S, WANTED, exported

from editor import Editor

LATER_S = START_S + 60


@pytest.mark.parametrize("mode", MODES)
def test_every_mode_has_the_edits(ardour: Ardour, mode: str) -> None:
    ardour.set_mode(mode)
    assert exported(ardour, START_S) == WANTED


@pytest.mark.parametrize("mode", ["Studio", "Mix"])
@pytest.mark.parametrize("place", ["before", "after"])
def test_another_plugins_latency_moves_no_edit(ardour: Ardour, place: str, mode: str) -> None:
    ardour.set_mode(mode)
    ardour.lua(f'add_plugin("Latency", ARDOUR.PluginType.Lua, {int(place == "after")})')
    ardour.until("track():signal_latency() == descant():signal_latency() + 3000")
    assert exported(ardour, START_S) == WANTED


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("nudge_ms", [10, 33, -120, 500, -500])
def test_the_first_export_after_a_nudge(ardour: Ardour, nudge_ms: int, mode: str) -> None:
    ardour.set_mode(mode)
    clip_s = START_S + nudge_ms / 1000
    ardour.lua(f"clip({START_S}):set_position(at({clip_s}))")
    assert exported(ardour, clip_s) == WANTED


def test_a_clip_that_is_moved_by_a_minute_is_found_in_one_playback(ardour: Ardour) -> None:
    ardour.lua(f"clip({START_S}):set_position(at({LATER_S}))")
    ardour.play(LATER_S, LATER_S + LENGTH_S)
    assert exported(ardour, LATER_S) == WANTED


def test_a_copied_chorus_has_the_edits_in_both_places(ardour: Ardour) -> None:
    copy = f"ARDOUR.RegionFactory.clone_region(clip({START_S}), true, false)"
    ardour.lua(f"track():playlist():add_region({copy}, at({LATER_S}), 1, false)")
    ardour.play(LATER_S, LATER_S + LENGTH_S)
    assert exported(ardour, LATER_S) == WANTED
    assert exported(ardour, START_S) == WANTED


def test_both_halves_of_a_split_clip_keep_their_edits(ardour: Ardour) -> None:
    cut_s = START_S + PHRASE_S
    ardour.lua(f"track():playlist():split_region(clip({START_S}), at({cut_s}))")
    ardour.lua(f"clip({cut_s + 1}):set_position(at({LATER_S + PHRASE_S}))")
    ardour.play(LATER_S + PHRASE_S, LATER_S + LENGTH_S)
    half = len(song.PHRASES[0])
    assert exported(ardour, START_S)[:half] + exported(ardour, LATER_S)[half:] == WANTED


def test_a_duplicated_track_has_the_edits(ardour: Ardour, tmp_path: Path) -> None:
    copy_track(ardour.session, tmp_path / "track")
    arguments = f'1, 9, "{tmp_path / "track"}", "Double", ARDOUR.PlaylistDisposition.CopyPlaylist'
    ardour.lua(f"Session:new_route_from_template({arguments})")
    ardour.lua("track():set_active(false, nil)")
    ardour.until('descant("Double"):signal_latency() == track("Double"):signal_latency()')
    assert exported(ardour, START_S) == WANTED


def test_a_preset_that_holds_another_take_leaves_this_one(ardour: Ardour) -> None:
    # The preset is of a track that has captured the singing in another place, and is transposed.
    ardour.save()
    ardour.lua(f"clip({START_S}):set_position(at({LATER_S}))")
    ardour.lua("track():remove_processor(descant(), nil, true)")
    ardour.lua('add_plugin("Descant", ARDOUR.PluginType.VST3, 0)')
    ardour.lua('set("Capture", 1) set("Transpose", 12)')
    ardour.play(LATER_S, LATER_S + PHRASE_S)
    ardour.lua('set("Capture", 0)')
    ardour.play(0, 0.1)
    ardour.lua('descant():plugin(0):save_preset("Octave") close_session()')

    ardour.open()
    ardour.play(0, 0.1)
    ardour.lua("descant():plugin(0):get_info():get_presets(false)")
    ardour.lua('preset = descant():plugin(0):preset_by_label("Octave")')
    ardour.lua("assert(descant():plugin(0):load_preset(preset))")
    ardour.set_mode("Studio")
    assert [pitch - 12 for pitch in exported(ardour, START_S)] == WANTED


def test_a_session_that_was_saved_while_capturing_reopens_disarmed(ardour: Ardour) -> None:
    ardour.lua('set("Capture", 1)')
    ardour.play(0, 0.1)
    ardour.reopen()
    ardour.play(0, 0.1)
    assert ardour.is_true('get("Capture") == 0')


def test_a_mono_voice_with_stereo_harmonies_follows_the_sidechain(ardour: Ardour) -> None:
    ardour.lua('add_track("Guitar") add_sidechain_from("Guitar")')
    ardour.save()
    ardour.lua("close_session()")
    add_clip(ardour.session, "Guitar", song.chord([41, 48, 53, 56, 60, 65]), START_S)
    ardour.open()
    ardour.set_mode("Studio")
    ardour.lua('set("Scale", 1) set("Hear Chords", 1) set("Voice 1 On", 1) set("Lead", 0)')
    # Over F minor, the third above the second note, C, is F. With no chord it would be E.
    assert exported(ardour, START_S)[1] == pytest.approx(65, abs=song.TOLERANCE)


def test_a_voice_sings_in_one_phrase_on_a_typed_chord_and_no_solo_is_exported(
    home: Home, edited_session: Path, tmp_path: Path
) -> None:
    session = shutil.copytree(edited_session, tmp_path / NAME)
    with closing(Screen(tmp_path)) as screen, home.in_window(session, screen) as ardour:
        view = Editor(screen)
        ardour.set_mode("Studio")
        ardour.lua('set("Scale", 1) set("Lead", 0)')
        view.show_notes()
        view.focus_roll()
        # The second phrase, voice 1 there, the lead soloed, and a chord. Ctrl must not stick.
        for keys in ["ctrl+Right", "ctrl+Right", "1", "shift+s", "h"]:
            view.press(keys)
        view.type("Fm")
        view.press("Return")
        audio = ardour.export(START_S - 1, START_S + LENGTH_S)
    first_phrase = audio[: round((1 + PHRASE_S) * RATE)]
    assert abs(first_phrase).max() < 1e-3
    # Over F minor, the third above the last note, C, is F. With no chord it would be E.
    assert song.pitches(audio, 1)[-1] == pytest.approx(65, abs=song.TOLERANCE)
