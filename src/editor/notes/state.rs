//! What the Notes view remembers from one frame of the editor to the next.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use egui::Pos2;

use super::beats::Beats;
use super::files::NoteFiles;
use super::notice::Notice;
use super::scene::Scene;
use super::viewport::Viewport;
use crate::analysis::contour::frame::{frame_at, position};
use crate::music::chord_symbol::ChartChord;
use crate::music::key_finder::Tonality;
use crate::music::pitch::SongPitch;
use crate::music::spelling::NoteName;
use crate::project::notices::Notices;
use crate::settings::Settings;
use crate::take::Take;
use crate::telemetry::{Playhead, Solo};

pub enum Drag {
    Move {
        /// The pitch that each selected note had, by its first frame.
        pitches: BTreeMap<i32, SongPitch>,
        /// The first frame of the note that the pointer took.
        taken: i32,
        from_y: f32,
        /// Where that note was last moved to.
        heard: Option<SongPitch>,
    },
    Marquee {
        from: Pos2,
        to: Pos2,
        /// What was selected before it began.
        kept: BTreeSet<i32>,
    },
    Stroke(PencilStroke),
}

pub struct PencilStroke {
    pub first: i32,
    /// One for each frame from the first.
    pub pitches: Vec<SongPitch>,
    /// The frame that the pencil is on.
    pub last: i32,
}

/// The menu that gives a key to some frames, while it is open.
pub struct KeyMenu {
    pub frames: Range<i32>,
    pub now: Option<Tonality>,
    /// A frame of the change that the user gave here, if there is one.
    pub removable_at: Option<i32>,
    /// It has yet to take the keyboard's focus.
    pub is_new: bool,
}

/// The box in which a chord is typed or picked, while it is open.
pub struct ChordEntry {
    pub frame: i32,
    pub text: String,
    /// Of the chords that are offered. `None` is the key's.
    pub root: Option<NoteName>,
    pub error: Option<String>,
    /// It has yet to take the keyboard's focus.
    pub is_new: bool,
}

/// In frames.
pub struct ChordDrag {
    /// The start of the first selected chord.
    pub from: i32,
    pub to: i32,
    /// Where the pointer took them.
    pub taken: i32,
}

/// In quarter notes from the first, so that they fit at another tempo.
pub struct CopiedChords {
    pub chords: Vec<(f64, ChartChord)>,
    /// How much a paste replaces.
    pub covered_quarters: f64,
}

#[derive(Default)]
pub struct ChordLaneState {
    /// The frame at which a chord is typed or pasted.
    pub cursor: Option<i32>,
    /// The other end of the selection.
    pub anchor: Option<i32>,
    pub entry: Option<ChordEntry>,
    pub drag: Option<ChordDrag>,
    pub copied: Option<CopiedChords>,
}

#[derive(Default)]
pub struct NotesView {
    pub viewport: Viewport,
    /// The first frame of each selected note.
    pub(super) selection: BTreeSet<i32>,
    /// The voice that is edited. `None` is the lead.
    pub(super) voice: Option<usize>,
    /// The frame at which the keyboard splits and draws.
    pub(super) cursor: Option<i32>,
    pub(super) has_pencil: bool,
    /// Whether the parts' lanes and controls are shown.
    pub is_arranging: bool,
    /// The voice whose controls those are.
    pub(super) arranged_voice: usize,
    pub(super) solo: Solo,
    /// The settings whose parts have been brought into view. `None` after a voice has been arranged.
    pub(super) shown_settings: Option<Settings>,
    pub(super) drag: Option<Drag>,
    pub(super) key_menu: Option<KeyMenu>,
    pub(super) chords: ChordLaneState,
    pub(super) beats: Beats,
    /// The step of undo that a gesture adds to.
    pub(super) step: Option<u64>,
    pub(super) playhead: Playhead,
    /// As the worker last left them.
    pub(super) notices: Notices,
    /// The same, in words.
    pub(super) told: Vec<Notice>,
    pub files: NoteFiles,
}

impl NotesView {
    pub fn has_warning(&self) -> bool {
        self.told.iter().any(|notice| notice.is_warning)
    }

    /// The playhead's, while the host plays.
    pub fn played_frame(&self) -> Option<i32> {
        self.playhead.is_playing.then(|| frame_at(position(self.playhead.time_s)))
    }

    /// The cursor, or else the middle of the first selected note.
    pub fn frame_in_hand(&self, take: &Take) -> Option<i32> {
        self.cursor.or_else(|| self.selected(take).first().map(|&n| take.notes[n].middle()))
    }

    /// The indices of the selected notes, in order.
    pub(super) fn selected(&self, take: &Take) -> Vec<usize> {
        let index = |first| take.notes.binary_search_by_key(first, |note| note.curve.first).ok();
        self.selection.iter().filter_map(index).collect()
    }

    /// With `joins`, the change is part of the step that the gesture has begun.
    pub(super) fn change_selected(
        &mut self,
        scene: &Scene,
        joins: bool,
        mut change: impl FnMut(&mut Take, usize),
    ) {
        self.step = scene.store.change(self.step.filter(|_| joins), |take| {
            for n in self.selected(take) {
                change(take, n);
            }
        });
    }

    pub(super) fn describe(&self, scene: &Scene) -> String {
        match self.selected(scene.take)[..] {
            [] => format!("{} notes", scene.take.notes.len()),
            [n] => {
                let note = &scene.take.notes[n];
                let context = scene.song.context_of(note);
                let target = context.target(note);
                // Adding zero turns -0 into 0.
                let cents = (100.0 * (context.sung(note) - target)).round() + 0.0;
                let name = |pitch: SongPitch| context.spelling().pitch_name(pitch.0);
                let offer = scene
                    .other_choice(note)
                    .map_or(String::new(), |other| format!(". T for {}", name(other)));
                format!("{}, sung {cents:+} cents{offer}", name(target))
            }
            ref several => format!("{} notes selected", several.len()),
        }
    }
}
