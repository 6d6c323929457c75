"""Descant's editor inside Ardour's window, worked with the pointer and the keys."""

import numpy as np
from screen import Screen
from waiting import comes_true, until

SIZE = (1120, 700)
LOGO = np.s_[15:45, 15:50]
NOTES_VIEW = (100, 84)
CAPTURE = (178, 84)
MIX = (780, 30)
EMPTY_ROLL = (53, 130)
# Longer than a frame takes, drawn in software.
STILL_S = 0.3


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

    def click(self, place: tuple[int, int]) -> None:
        self._point(place)
        self.screen.xdotool("click", 1)
        self._until_still()

    def press(self, keys: str) -> None:
        """Keys that change the picture."""
        before = self.picture()
        self.screen.xdotool("key", keys)
        until(f"the editor to answer {keys}", lambda: (self.picture() != before).any())
        self._until_still()

    def _point(self, place: tuple[int, int]) -> None:
        self.screen.xdotool("mousemove", "--window", self.window, *place)
        self._until_still()

    def _until_still(self) -> None:
        def is_still() -> bool:
            before = self.picture()
            return not comes_true(lambda: (self.picture() != before).any(), STILL_S)

        until("the editor to come to rest", is_still)
