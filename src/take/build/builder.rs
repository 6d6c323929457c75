//! Runs the steps in order. Each reads the plan as the steps before it have left it.

use super::key_sections::{self, KeySection};
use super::memo::Memo;
use super::score::{self, ScoreFit, ScoreReport};
use super::{doubt, keys, meant, parts, reference};
use crate::music::drift::model::HeardNote;
use crate::music::pitch::Reference;
use crate::settings::NoteChoice;
use crate::settings::patch::Patch;
use crate::take::Take;
use crate::take::context::{LiveSong, SongReader};
use crate::take::lane::Span;
use crate::take::plan::{Meant, Plan, PlannedNote};
use crate::take::song::{MelodyNote, Score};

/// A plan, and what was found on the way that a user may want to be told.
#[derive(Default)]
pub struct Built {
    pub plan: Plan,
    /// The keys of the singing alone, if Auto Key needed them.
    pub sung_keys: Vec<KeySection>,
    pub score_report: ScoreReport,
}

/// The plan depends on its arguments alone. What it keeps only makes the next one quicker.
#[derive(Default)]
pub struct Builder {
    sung_offset: Memo<Vec<MelodyNote>, Option<f32>>,
    sung_keys: Memo<Vec<MelodyNote>, Vec<KeySection>>,
    score_fit: Memo<(Vec<MelodyNote>, Score), ScoreFit>,
    meant: Memo<Vec<HeardNote>, Vec<Meant>>,
}

impl Builder {
    /// `live` has the key and the reference for a take that gets none from hindsight.
    pub fn build(&mut self, take: &Take, patch: &Patch, live: LiveSong) -> Built {
        let settings = &patch.settings;
        let has_hindsight = !take.song.shuns_hindsight;
        let mut built = Built::default();
        built.plan.assumed = Some(*settings);

        if settings.auto_reference && has_hindsight {
            built.plan.reference_offset_semitones = self.reference_offset(take, patch);
        }
        let reference = read(take, &built.plan, patch, live).reference();
        if settings.auto_key {
            if has_hindsight && !keys::covers_the_singing(take) {
                built.sung_keys = self
                    .sung_keys
                    .get(take.melody(reference), |sung| key_sections::sections(sung))
                    .clone();
            }
            built.plan.keys = keys::plan(take, &built.sung_keys, settings.note_choice);
        }

        let mut notes = vec![PlannedNote::default(); take.notes.len()];
        if let Some(score) = &take.song.score {
            let input = (take.melody(reference), score.clone());
            let fit = self.score_fit.get(input, |(sung, score)| score::fit(sung, score));
            for (note, written) in notes.iter_mut().zip(&fit.written) {
                note.written = *written;
            }
            built.score_report = fit.report.clone();
        }
        set_notes(&mut built.plan, take, &notes);

        if let Some(heard) = meant::heard_notes(&read(take, &built.plan, patch, live)) {
            for (note, meant) in
                notes.iter_mut().zip(self.meant.get(heard, |heard| meant::choose(heard)))
            {
                note.meant = Some(*meant);
            }
            set_notes(&mut built.plan, take, &notes);
        }

        doubt::mark(&mut notes, &read(take, &built.plan, patch, live));
        set_notes(&mut built.plan, take, &notes);
        built.plan.parts = parts::plan(&read(take, &built.plan, patch, live));
        built
    }

    /// From the Reference control to the band's pitch, or else the singer's.
    fn reference_offset(&mut self, take: &Take, patch: &Patch) -> Option<f32> {
        let settings = &patch.settings;
        let control = settings.reference();
        let sharp_of_440 = take.song.band_offset_semitones.or_else(|| {
            *self.sung_offset.get(take.melody(Reference::default()), |sung| {
                key_sections::main_key(&key_sections::sections(sung)).map(|found| found.offset)
            })
        })?;
        let offset = sharp_of_440 - control.semitones;
        let nearest = offset - offset.round();
        // References a semitone apart fit alike, unless a scale was given.
        let scale = settings.targets(patch.tuning.as_deref(), None).notes();
        Some(
            match scale.filter(|_| settings.note_choice == NoteChoice::Meant && !settings.auto_key)
            {
                Some(scale) => reference::offset_that_fits(scale, take, control, nearest),
                None => nearest,
            },
        )
    }
}

fn read<'a>(take: &'a Take, plan: &'a Plan, patch: &'a Patch, live: LiveSong) -> SongReader<'a> {
    SongReader { take, plan, settings: &patch.settings, tuning: patch.tuning.as_deref(), live }
}

/// `notes` has one for each of the take's.
fn set_notes(plan: &mut Plan, take: &Take, notes: &[PlannedNote]) {
    let spans =
        take.notes.iter().zip(notes).map(|(note, planned)| Span::heard(note.span(), *planned));
    plan.notes = spans.collect();
}
