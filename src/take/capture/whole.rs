//! Both ends of capturing on one thread, for a recording that is read from its start to its end.

use super::capturer::{Captured, Capturer, HeardHop};
use super::recorder::Recorder;
use crate::music::pitch::Reference;
use crate::take::Take;
use crate::take::place::Placer;

pub struct TakeRecorder {
    capturer: Capturer,
    recorder: Recorder,
    reference: Reference,
    placer: Placer,
    take: Take,
}

impl TakeRecorder {
    /// `reference` is the Reference control.
    pub fn new(reference: Reference) -> Self {
        Self {
            capturer: Capturer::default(),
            recorder: Recorder::default(),
            reference,
            placer: Placer::for_a_new_take(),
            take: Take::default(),
        }
    }

    pub fn hear(&mut self, hop: &HeardHop) {
        self.capturer.hear(hop, |captured| {
            for finding in self.recorder.hear(captured, self.reference) {
                finding.lay_over(&mut self.take, &mut self.placer);
            }
        });
    }

    pub fn finish(mut self) -> Take {
        for finding in self.recorder.hear(Captured::End, self.reference) {
            finding.lay_over(&mut self.take, &mut self.placer);
        }
        self.take
    }
}
