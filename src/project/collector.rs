//! The worker's end of capturing and listening: it makes notes of what the audio thread sends, or finds the take's in it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use rtrb::Consumer;

use super::capture_link::{Purpose, Sent, TakeFlags};
use super::handoff::lock;
use super::notices::Notices;
use super::store::{TakeStore, Undo};
use crate::music::pitch::Reference;
use crate::music::tempo_map::BeatReading;
use crate::take::capture::capturer::Captured;
use crate::take::capture::phrase::Phrase;
use crate::take::capture::recorder::{Finding, Recorder};
use crate::take::place::Placer;
use crate::take::{MAX_FRAMES, Take};

/// What is known of the playback or the capture that is under way.
#[derive(Default)]
struct Hearing {
    /// Only for a capture.
    recorder: Option<Recorder>,
    /// Found by the recorder, and not yet in the take.
    findings: Vec<Finding>,
    /// Only for a playback.
    phrase: Phrase,
    placer: Placer,
    /// The step of undo that it has made.
    step: Option<u64>,
}

pub struct Collector {
    queue: Consumer<Sent>,
    flags: Arc<TakeFlags>,
    pub notices: Arc<Mutex<Notices>>,
    hearing: Hearing,
    /// Of one unbroken playback, and not yet in the tempo map.
    beats: Vec<BeatReading>,
}

impl Collector {
    pub fn new(queue: Consumer<Sent>, flags: Arc<TakeFlags>) -> Self {
        Self {
            queue,
            flags,
            notices: Arc::default(),
            hearing: Hearing::default(),
            beats: Vec::new(),
        }
    }

    /// Takes in all that has been sent. `reference` is the Reference control. Returns whether the notices may have changed.
    pub fn collect(&mut self, store: &TakeStore, reference: Reference) -> bool {
        let mut has_news = false;
        while let Ok(sent) = self.queue.pop() {
            match sent {
                Sent::Start(purpose) => {
                    let recorder = (purpose == Purpose::Capture).then(Recorder::default);
                    self.hearing = Hearing { recorder, ..Hearing::default() };
                }
                Sent::Heard(captured) => has_news |= self.hear(captured, store, reference),
                Sent::Beat(reading, goes_on) => {
                    if !goes_on {
                        self.lay_beats();
                        self.beats.clear();
                    }
                    self.beats.push(reading);
                }
            }
        }
        if let Some(recorder) =
            self.hearing.recorder.as_ref().filter(|_| !self.hearing.findings.is_empty())
        {
            self.hearing.findings.extend(recorder.band_so_far(reference));
            self.lay_findings(store);
        }
        self.lay_beats();
        if has_news {
            self.report_unheard();
        }
        has_news
    }

    /// Returns whether it ended a phrase.
    fn hear(&mut self, captured: Captured, store: &TakeStore, reference: Reference) -> bool {
        let hearing = &mut self.hearing;
        let has_ended_a_phrase = if let Some(recorder) = &mut hearing.recorder {
            hearing.findings.extend(recorder.hear(captured, reference));
            !hearing.findings.is_empty()
        } else {
            let ended = match captured {
                Captured::Voice(number, frame) => hearing.phrase.push(number, frame),
                Captured::Jump | Captured::End => hearing.phrase.finish(),
                Captured::Band(..) => None,
            };
            ended.map(|phrase| hearing.placer.listen(&store.get().take, phrase)).is_some()
        };
        if let Captured::End = captured {
            self.end(store);
        }
        has_ended_a_phrase || matches!(captured, Captured::End)
    }

    fn end(&mut self, store: &TakeStore) {
        self.lay_findings(store);
        let Hearing { placer, step, .. } = &mut self.hearing;
        let mut found = None;
        let placing = store.change_slowly(Undo::Step(None), |take| found = placer.place(take));
        // Clearing away what has moved is part of the step that found it.
        store.change_slowly(Undo::Silent, |take| placer.settle(take));
        if let Some(found) = found.zip(placing.or(*step)) {
            lock(&self.notices).found = Some(found);
        }
        self.report_unheard();
        self.hearing = Hearing::default();
    }

    fn lay_findings(&mut self, store: &TakeStore) {
        let Hearing { findings, placer, step, .. } = &mut self.hearing;
        if !findings.is_empty() {
            *step = store
                .change_slowly(Undo::Step(*step), |take| lay(take, findings, placer, &self.flags));
            findings.clear();
        }
    }

    fn lay_beats(&mut self) {
        if self.beats.len() > 1 || lock(&self.notices).tempo_map.knots.is_empty() {
            Arc::make_mut(&mut lock(&self.notices).tempo_map).lay(&self.beats);
            // The next readings go on from the last.
            self.beats.drain(..self.beats.len().saturating_sub(1));
        }
    }

    fn report_unheard(&self) {
        let unheard = &mut lock(&self.notices).unheard;
        for span in self.hearing.placer.heard().spans() {
            match span.value {
                true => unheard.erase(span.frames.clone(), |_| true),
                false => unheard.mark(span.frames.clone(), ()),
            }
        }
    }

    /// Adds the phrase that is still being sung, which a save must not lose.
    pub fn add_unfinished(&self, take: &mut Take, reference: Reference) {
        if let Some(recorder) = &self.hearing.recorder {
            lay(take, &recorder.unfinished(reference), &mut Placer::default(), &self.flags);
        }
    }

    /// For a load. What was heard before it is forgotten, but a capture goes on for as long as it is armed.
    pub fn forget(&mut self) {
        let mut is_capturing = self.hearing.recorder.is_some();
        while let Ok(sent) = self.queue.pop() {
            match sent {
                Sent::Start(purpose) => is_capturing = purpose == Purpose::Capture,
                Sent::Heard(Captured::End) => is_capturing = false,
                _ => {}
            }
        }
        self.hearing =
            Hearing { recorder: is_capturing.then(Recorder::default), ..Hearing::default() };
        self.beats.clear();
    }
}

fn lay(take: &mut Take, findings: &[Finding], placer: &mut Placer, flags: &TakeFlags) {
    for finding in findings {
        let mut longer = take.clone();
        finding.lay_over(&mut longer, placer);
        if longer.sung_frames() <= MAX_FRAMES.max(take.sung_frames()) {
            *take = longer;
        } else {
            flags.is_full.store(true, Relaxed);
        }
    }
}
