"""The edits in Ardour's export. Run `cargo xtask bundle descant --release` first."""

import song
from driver import Ardour


def test_edits_outlast_a_change_of_mode_a_nudge_and_reopening(ardour: Ardour) -> None:
    assert ardour.is_true('get("Look-ahead") == 1 and get("Capture") == 0')
    ardour.lua(f"clip({song.START_S}):set_position(at({song.START_S + 0.12}))")
    ardour.reopen()
    assert song.exported(ardour, song.START_S + 0.12) == song.WANTED
