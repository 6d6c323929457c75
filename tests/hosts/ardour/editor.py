"""Descant's editor inside Ardour's window, worked with the pointer and the keys."""

from collections.abc import Callable

import numpy as np
from screen import Screen
from waiting import comes_true, until

SIZE = (1120, 700)
LOGO = np.s_[15:45, 15:50]
NOTES_VIEW = (100, 84)
# Within that button, and clear of its word and of the pointer.
NOTES_LAMP = np.s_[76:79, 82:92]
CAPTURE = (178, 84)
MIX = (780, 30)
EMPTY_ROLL = (53, 130)
# Longer than a frame takes, drawn in software.
STILL_S = 0.3
# After this long, a click or a key counts as lost.
ANSWER_S = 10.0


class Editor:
    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        until("the editor's window", lambda: screen.windows("^Descant$"))
        self.window = screen.windows("^Descant$")[0]
        until("the editor's first picture", self._is_drawn)

    def _is_drawn(self) -> bool:
        # The window manager may move the window after it first shows.
        self.corner = self.screen.corner_of(self.window)
        red, green, blue = self.picture()[LOGO].reshape(-1, 3).T
        return bool(((red > 240) & (green > 165) & (green < 195) & (blue < 90)).any())

    def picture(self) -> np.ndarray:
        left, top = self.corner
        return self.screen.picture()[top : top + SIZE[1], left : left + SIZE[0]]

    def click_until(self, place: tuple[int, int], is_done: Callable[[], object]) -> None:
        """Clicks again if nothing comes of it, as a user would."""

        def click() -> bool:
            self.screen.xdotool("mousemove", "--window", self.window, *place)
            self._until_still()
            self.screen.xdotool("click", 1)
            # A move that came in the same frame would take the click with it.
            self._until_still()
            return comes_true(is_done, ANSWER_S)

        until(f"a click at {place} to work", click)

    def show_notes(self) -> None:
        self.click_until(NOTES_VIEW, lambda: self.picture()[NOTES_LAMP].mean() > 150)

    def focus_roll(self) -> None:
        """The keys are the editor's only once it has drawn a frame, which a lit button proves."""
        self.click_until(EMPTY_ROLL, lambda: True)
        for place in (CAPTURE, EMPTY_ROLL):
            self._change_picture("mousemove", "--window", self.window, *place)

    def press(self, keys: str) -> None:
        self._change_picture("key", keys)

    def type(self, text: str) -> None:
        self._change_picture("type", text)

    def _change_picture(self, *action: object) -> None:
        self._until_still()
        before = self.picture()
        self.screen.xdotool(*action)
        has_changed = comes_true(lambda: (self.picture() != before).any(), ANSWER_S)
        assert has_changed, f"the editor did not answer {action}"

    def _until_still(self) -> None:
        def is_still() -> bool:
            before = self.picture()
            return not comes_true(lambda: (self.picture() != before).any(), STILL_S)

        until("the editor to come to rest", is_still)
