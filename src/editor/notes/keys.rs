//! The commands of the Notes view, and the keys that give them.

use egui::{
    Context, Event, EventFilter, FocusDirection, Id, Key, KeyboardShortcut, Modifiers, Response, Ui,
};

use crate::take::arranging::Arrangement;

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
    AddChord,
    Arranging,
    Phrase(i32),
    ExtendByPhrase(i32),
    Arrange(Arrangement),
    SwitchVoice(usize),
    StepInterval(i32),
    Solo,
    ZoomTime(i32),
    ZoomPitch(i32),
    Fit,
    Delete,
    ForgetLost,
    ForgetScore,
    ForgetChords,
    Clear,
}

/// Those of the chord lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChordCommand {
    Beat(i32),
    Chord(i32),
    Extend(i32),
    SelectAll,
    Move(i32),
    Type,
    Copy,
    Cut,
    Paste,
    Delete,
    Reset,
    Leave,
}

/// The first that matches is taken, and a plain key also matches with Shift or Alt.
type Keys<C> = &'static [(Modifiers, Key, C)];

const PLAIN: Modifiers = Modifiers::NONE;

#[rustfmt::skip]
const CHORD_KEYS: Keys<ChordCommand> = {
    use ChordCommand::*;
    &[
        (Modifiers::COMMAND, Key::ArrowLeft, Chord(-1)), (Modifiers::COMMAND, Key::ArrowRight, Chord(1)),
        (Modifiers::SHIFT, Key::ArrowLeft, Extend(-1)), (Modifiers::SHIFT, Key::ArrowRight, Extend(1)),
        (Modifiers::ALT, Key::ArrowLeft, Move(-1)), (Modifiers::ALT, Key::ArrowRight, Move(1)),
        (PLAIN, Key::ArrowLeft, Beat(-1)), (PLAIN, Key::ArrowRight, Beat(1)),
        (Modifiers::COMMAND, Key::A, SelectAll), (Modifiers::COMMAND, Key::C, Copy),
        (Modifiers::COMMAND, Key::X, Cut), (Modifiers::COMMAND, Key::V, Paste),
        (PLAIN, Key::Enter, Type), (PLAIN, Key::H, Type), (PLAIN, Key::R, Reset),
        (PLAIN, Key::Delete, Delete), (PLAIN, Key::Backspace, Delete),
        (PLAIN, Key::Escape, Leave), (PLAIN, Key::ArrowUp, Leave),
    ]
};

#[rustfmt::skip]
const KEYS: Keys<Command> = {
    use Command::*;
    const BOTH: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
    &[
        (BOTH, Key::ArrowLeft, ExtendByPhrase(-1)), (BOTH, Key::ArrowRight, ExtendByPhrase(1)),
        (Modifiers::COMMAND, Key::ArrowLeft, Phrase(-1)), (Modifiers::COMMAND, Key::ArrowRight, Phrase(1)),
        (Modifiers::COMMAND, Key::ArrowDown, StepInterval(-1)), (Modifiers::COMMAND, Key::ArrowUp, StepInterval(1)),
        (PLAIN, Key::Num1, SwitchVoice(0)), (PLAIN, Key::Num2, SwitchVoice(1)), (PLAIN, Key::Num3, SwitchVoice(2)),
        (PLAIN, Key::Num4, SwitchVoice(3)), (PLAIN, Key::Num5, SwitchVoice(4)), (PLAIN, Key::Num6, SwitchVoice(5)),
        (PLAIN, Key::Num7, SwitchVoice(6)), (PLAIN, Key::Num8, SwitchVoice(7)),
        (PLAIN, Key::W, Arrange(Arrangement::OnlyHere)), (Modifiers::SHIFT, Key::S, Solo), (PLAIN, Key::A, Arranging),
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
        (PLAIN, Key::H, AddChord), (PLAIN, Key::T, OtherChoice), (PLAIN, Key::Delete, Delete),
    ]
};

/// The keys that the roll or the chord lane uses, if it has the focus.
pub fn shortcuts(context: &Context) -> impl Iterator<Item = KeyboardShortcut> {
    shortcuts_of(context, roll_id(), KEYS).chain(shortcuts_of(context, chord_lane_id(), CHORD_KEYS))
}

fn shortcuts_of<C>(
    context: &Context,
    id: Id,
    keys: Keys<C>,
) -> impl Iterator<Item = KeyboardShortcut> {
    let keys = if context.memory(|memory| memory.has_focus(id)) { keys } else { &[] };
    keys.iter().map(|&(modifiers, key, _)| KeyboardShortcut::new(modifiers, key))
}

pub fn pressed(ui: &Ui, roll: &Response) -> Vec<Command> {
    pressed_in(ui, roll, KEYS)
}

pub fn pressed_in_chords(ui: &Ui, lane: &Response) -> Vec<ChordCommand> {
    pressed_in(ui, lane, CHORD_KEYS)
}

fn pressed_in<C: Copy>(ui: &Ui, widget: &Response, keys: Keys<C>) -> Vec<C> {
    if !widget.has_focus() {
        return Vec::new();
    }
    let filter = EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        escape: true,
        ..EventFilter::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(widget.id, filter));
    let command = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } => keys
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

pub fn chord_lane_id() -> Id {
    Id::unique("chord lane")
}

pub fn roll_id() -> Id {
    Id::unique("roll")
}
