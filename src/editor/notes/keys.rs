//! The commands of the Notes view, and the keys that give them.

use egui::{
    Context, Event, EventFilter, FocusDirection, Id, Key, KeyboardShortcut, Modifiers, Response, Ui,
};

/// A number is 1 for later, up or in, and -1 for the other way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Capture,
    Pencil,
    Select(i32),
    Extend(i32),
    SelectAll,
    SelectNone,
    Doubtful(i32),
    Cursor(i32),
    Step(i32),
    Semitone(i32),
    Fine(i32),
    OtherChoice,
    NextVoice,
    Split,
    Join,
    AsSung,
    Reset,
    Mute,
    Confirm,
    ChangeKey,
    RemoveKeyChange,
    ZoomTime(i32),
    ZoomPitch(i32),
    Fit,
    Delete,
    ForgetLost,
    ForgetScore,
    Clear,
}

/// The first that matches is taken, and a plain key also matches with Shift or Alt.
#[rustfmt::skip]
const KEYS: &[(Modifiers, Key, Command)] = {
    use Command::*;
    const PLAIN: Modifiers = Modifiers::NONE;
    &[
        (Modifiers::SHIFT, Key::ArrowLeft, Extend(-1)), (Modifiers::SHIFT, Key::ArrowRight, Extend(1)),
        (Modifiers::ALT, Key::ArrowLeft, Cursor(-1)), (Modifiers::ALT, Key::ArrowRight, Cursor(1)),
        (PLAIN, Key::ArrowLeft, Select(-1)), (PLAIN, Key::ArrowRight, Select(1)),
        (Modifiers::SHIFT, Key::ArrowDown, Semitone(-1)), (Modifiers::SHIFT, Key::ArrowUp, Semitone(1)),
        (Modifiers::ALT, Key::ArrowDown, Fine(-1)), (Modifiers::ALT, Key::ArrowUp, Fine(1)),
        (PLAIN, Key::ArrowDown, Step(-1)), (PLAIN, Key::ArrowUp, Step(1)),
        (Modifiers::SHIFT, Key::O, ZoomPitch(-1)), (Modifiers::SHIFT, Key::I, ZoomPitch(1)),
        (PLAIN, Key::O, ZoomTime(-1)), (PLAIN, Key::I, ZoomTime(1)), (PLAIN, Key::F, Fit),
        (PLAIN, Key::P, Doubtful(-1)), (PLAIN, Key::N, Doubtful(1)), (PLAIN, Key::Enter, Confirm),
        (Modifiers::COMMAND, Key::A, SelectAll), (PLAIN, Key::Escape, SelectNone), (PLAIN, Key::V, NextVoice),
        (PLAIN, Key::S, Split), (PLAIN, Key::J, Join), (PLAIN, Key::L, AsSung), (PLAIN, Key::R, Reset),
        (PLAIN, Key::M, Mute), (PLAIN, Key::D, Pencil), (PLAIN, Key::C, Capture),
        (Modifiers::SHIFT, Key::K, RemoveKeyChange), (PLAIN, Key::K, ChangeKey),
        (PLAIN, Key::T, OtherChoice), (PLAIN, Key::Delete, Delete),
    ]
};

/// The keys that the roll uses, if it has the focus.
pub fn shortcuts(context: &Context) -> impl Iterator<Item = KeyboardShortcut> {
    let keys = if context.memory(|memory| memory.has_focus(roll_id())) { KEYS } else { &[] };
    keys.iter().map(|&(modifiers, key, _)| KeyboardShortcut::new(modifiers, key))
}

pub fn pressed(ui: &Ui, roll: &Response) -> Vec<Command> {
    if !roll.has_focus() {
        return Vec::new();
    }
    let filter = EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        escape: true,
        ..EventFilter::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(roll.id, filter));
    let command = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } => KEYS
            .iter()
            .find(|known| known.1 == key && modifiers.matches_logically(known.0))
            .map(|known| known.2),
        _ => None,
    };
    let commands: Vec<_> = ui.input(|input| input.events.iter().filter_map(command).collect());
    if !commands.is_empty() {
        // The filter takes a frame to apply, and until then an arrow would also move the focus.
        ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    }
    commands
}

pub fn roll_id() -> Id {
    Id::unique("roll")
}
