//! What the worker has found out that the editor should tell the user. It waits for an editor to open.

use std::sync::Arc;

use crate::music::tempo_map::TempoMap;
use crate::take::Take;
use crate::take::lane::Lane;
use crate::take::place::Found;

#[derive(Clone, Default)]
pub struct Notices {
    /// Where the take's notes were not heard, when that place was last played.
    pub unheard: Lane<()>,
    /// The last time that notes were moved to their singing, with its step of undo.
    pub found: Option<(Found, u64)>,
    /// The host's, as far as it has been played.
    pub tempo_map: Arc<TempoMap>,
}

impl Notices {
    /// The first frame of each edited note that is not being played, though it still has its place.
    pub fn unplayed_edits<'a>(&'a self, take: &'a Take) -> impl Iterator<Item = i32> + 'a {
        self.unheard.spans().iter().flat_map(|span| {
            let notes = take.notes[take.overlapping(span.frames.clone())].iter();
            let unplayed = notes.filter(|note| {
                note.is_edited() && !note.may_have_moved && span.frames.contains(&note.middle())
            });
            unplayed.map(|note| note.curve.first)
        })
    }
}
