"""A session in which a user has captured some singing and edited it, in Ardour's window."""

import shutil
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pytest
import song
from driver import Ardour, Home
from screen import Screen
from session_file import NAME, RATE, add_clip
from waiting import comes_true, until

import editor
from editor import Editor

# A busy machine can lose a click or a key, which is no fault of the plugin's.
ATTEMPTS = 4


@pytest.fixture(scope="session")
def home(tmp_path_factory: pytest.TempPathFactory) -> Home:
    return Home(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="session")
def edited_session(home: Home) -> Path:
    """Captured and edited in Studio, and saved in Mix."""
    for attempt in range(ATTEMPTS - 1):
        try:
            return capture_and_edit(home, home.folder / f"attempt-{attempt}")
        except (AssertionError, TimeoutError) as error:
            warnings.warn(f"Starting again in a new session: {error}", stacklevel=1)
    return capture_and_edit(home, home.folder / "last-attempt")


@pytest.fixture
def ardour(home: Home, edited_session: Path, tmp_path: Path) -> Iterator[Ardour]:
    """With no window, and a copy of the edited session open."""
    shutil.copytree(edited_session, tmp_path / NAME)
    with home.headless(tmp_path / NAME) as ardour:
        ardour.open()
        yield ardour


def capture_and_edit(home: Home, folder: Path) -> Path:
    folder.mkdir()
    session = folder / NAME
    with home.headless(session) as ardour:
        ardour.lua(f'assert(create_session("{session}", "{NAME}", {RATE}))')
        ardour.lua('add_track("Voice") add_plugin("Descant", ARDOUR.PluginType.VST3, 0)')
        ardour.save()
    add_clip(session, "Voice", song.singing(), song.START_S)

    with closing(Screen(folder)) as screen, home.in_window(session, screen) as ardour:
        view = Editor(screen)
        view.show_notes()
        view.click_until(editor.CAPTURE, lambda: ardour.is_true('get("Capture") == 1'))
        ardour.play(song.START_S, song.START_S + song.LENGTH_S)
        view.click_until(editor.CAPTURE, lambda: ardour.is_true('get("Capture") == 0'))

        view.focus_roll()
        for index in range(max(song.EDITED) + 1):
            view.press("Right")
            if index in song.EDITED:
                raise_by_a_tone(ardour, view)
        view.click_until(editor.MIX, lambda: ardour.is_true('get("Look-ahead") == 1'))
        ardour.save()

    with home.headless(session) as ardour:
        ardour.open()
        ardour.set_mode("Studio")
        assert song.exported(ardour, song.START_S) == song.WANTED, "the edits were not made"
    return session


def raise_by_a_tone(ardour: Ardour, view: Editor) -> None:
    """And sees the star in the title, which says that the session is modified."""

    def is_modified() -> bool:
        return not view.screen.windows(f"^{NAME} - Ardour")

    def stays_saved() -> bool:
        ardour.save()
        return comes_true(lambda: not is_modified(), 2.0) and not comes_true(is_modified, 0.5)

    until("the session to stay saved", stays_saved)
    view.press("shift+Up")
    view.press("shift+Up")
    until("the star in the title", lambda: view.screen.windows(rf"^\*{NAME} - Ardour"))
