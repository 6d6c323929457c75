//! Tells the window which keys the editor uses. The others, and above all the space bar, go to the host alone.

use egui::{Context, Id, Key, KeyboardShortcut, Modifiers, Popup};

const ALWAYS: [KeyboardShortcut; 2] = [
    KeyboardShortcut::new(Modifiers::COMMAND, Key::Z),
    KeyboardShortcut::new(Modifiers::NONE, Key::Tab),
];
const WITH_FOCUS: [Key; 6] =
    [Key::Enter, Key::Escape, Key::ArrowUp, Key::ArrowDown, Key::ArrowLeft, Key::ArrowRight];

/// Call it at the end of each frame. The patched window reads the list, and takes every key if there is none.
pub fn publish(context: &Context, of_view: impl Iterator<Item = KeyboardShortcut>) {
    if context.text_edit_focused() {
        return context.data_mut(|data| data.remove::<Vec<KeyboardShortcut>>(Id::NULL));
    }
    let mut used: Vec<_> = ALWAYS.into_iter().chain(of_view).collect();
    if context.memory(|memory| memory.focused().is_some()) || Popup::is_any_open(context) {
        used.extend(WITH_FOCUS.map(|key| KeyboardShortcut::new(Modifiers::NONE, key)));
    }
    context.data_mut(|data| data.insert_temp(Id::NULL, used));
}
