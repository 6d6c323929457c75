//! The take as one frame of the editor sees it.

use std::sync::atomic::Ordering::Relaxed;

use crate::music::key_finder::Tonality;
use crate::music::pitch::SongPitch;
use crate::music::spelling::Spelling;
use crate::project::store::TakeStore;
use crate::settings::NoteChoice;
use crate::take::chart::Chart;
use crate::take::context::{SongReader, TuningContext};
use crate::take::lane::{Lane, Span};
use crate::take::plan::Meant;
use crate::take::{Take, TakeNote};
use crate::telemetry::Monitor;

pub struct Scene<'a> {
    pub song: SongReader<'a>,
    pub take: &'a Take,
    pub store: &'a TakeStore,
    monitor: &'a Monitor,
    /// The indices of the doubtful notes.
    pub doubtful: Vec<usize>,
    /// The stretches that are each in one key.
    pub keys: Lane<Option<Tonality>>,
    pub chart: Chart,
}

impl<'a> Scene<'a> {
    pub fn new(song: SongReader<'a>, store: &'a TakeStore, monitor: &'a Monitor) -> Self {
        let take = song.take;
        let doubtful =
            (0..take.notes.len()).filter(|&n| song.is_doubtful(&take.notes[n])).collect();
        Self {
            song,
            take,
            store,
            monitor,
            doubtful,
            keys: song.key_stretches(),
            chart: song.chart(),
        }
    }

    /// That of the first note in one of `keys`.
    pub fn context_in(&self, stretch: &Span<Option<Tonality>>) -> TuningContext<'a> {
        let first = self.take.notes.get(self.take.overlapping(stretch.frames.clone()).start);
        self.song.context(first.map(|note| note.curve.first))
    }

    pub fn spelling_at(&self, frame: i32) -> Spelling {
        let stretch = self.keys.span_at(frame);
        stretch.map_or(self.song.context(None), |stretch| self.context_in(stretch)).spelling()
    }

    pub fn target(&self, note: &TakeNote) -> SongPitch {
        self.song.context_of(note).target(note)
    }

    /// `None` if the nearest note is taken.
    pub fn meant(&self, note: &TakeNote) -> Option<Meant> {
        self.song
            .planned(note)
            .meant
            .filter(|_| self.song.settings.note_choice == NoteChoice::Meant)
    }

    /// The likeliest note that the lead is not on.
    pub fn other_choice(&self, note: &TakeNote) -> Option<SongPitch> {
        let meant = self.meant(note)?;
        [meant.pitch, meant.second_choice].into_iter().find(|&pitch| pitch != self.target(note))
    }

    /// The doubtful notes, the least certain first. Nearest notes are all alike, and so come in order.
    pub fn least_certain(&self) -> Vec<usize> {
        let doubt = |n: usize| self.meant(&self.take.notes[n]).map_or(0.0, |meant| meant.doubt);
        let mut notes = self.doubtful.clone();
        notes.sort_by(|&a, &b| doubt(b).total_cmp(&doubt(a)));
        notes
    }

    /// The note of the lead (`None`), or of a voice if that sings.
    pub fn pitch(&self, note: &TakeNote, voice: Option<usize>) -> Option<SongPitch> {
        match voice {
            Some(voice) => self.song.context_of(note).voice_pitch(note, voice),
            None => Some(self.target(note)),
        }
    }

    /// Where the lead's centre ends up, which is where it is drawn.
    pub fn tuned_centre(&self, note: &TakeNote) -> SongPitch {
        let context = self.song.context_of(note);
        context.sung(note) + context.shift_semitones(note)
    }

    /// The bars that are drawn for the lead or for a voice, each with its frames.
    pub fn bars(
        &self,
        note: &TakeNote,
        voice: Option<usize>,
    ) -> Vec<(std::ops::Range<i32>, SongPitch)> {
        match voice {
            Some(voice) => self.song.context_of(note).voice_spans(note, voice),
            None => vec![(note.span(), self.tuned_centre(note))],
        }
    }

    /// `steps` notes of the scale that `note` is in, from the one nearest to `pitch`.
    pub fn stepped(&self, note: &TakeNote, pitch: SongPitch, steps: i32) -> SongPitch {
        let targets = self.song.context_of(note).targets;
        SongPitch(targets.grid().pitch(targets.grid().nearest(pitch.0) + steps))
    }

    pub fn audition(&self, pitch: SongPitch) {
        let heard =
            self.song.reference().to_concert(pitch + self.song.settings.transpose_semitones);
        self.monitor.audition_hz.store(heard.hz(), Relaxed);
    }
}
