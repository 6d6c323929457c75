//! The backing's notes with no hindsight, by whichever rule Voice Leading says.

use super::part_rule::{PartInput, Parts, PlainRule};
use super::parts::costs::PartCosts;
use super::parts::live::LiveParts;
use super::parts::moment::Moment;

#[derive(Default)]
pub struct PartChooser {
    plain: PlainRule,
    live: LiveParts,
}

impl PartChooser {
    /// For one hop of singing. `planned` notes win, and the voices lead on from them where the plan ends.
    pub fn follow(&mut self, input: &PartInput, planned: Option<Parts>, hop_s: f32) -> Parts {
        if !input.settings.voice_leading {
            self.live.rest(hop_s);
            // It chooses under a plan too, to keep its last tones.
            let chosen = self.plain.choose(input);
            return planned.unwrap_or(chosen);
        }
        let moment = Moment::new(input);
        match planned {
            Some(parts) => {
                self.live.sing(&moment, parts, hop_s);
                parts
            }
            None => self.live.follow(&moment, input.targets, &PartCosts::FITTED, hop_s),
        }
    }

    /// For one hop in which nothing is sung.
    pub fn rest(&mut self, hop_s: f32) {
        self.live.rest(hop_s);
    }

    /// For a voice that has fallen silent.
    pub fn forget(&mut self, voice: usize) {
        self.plain.forget(voice);
    }
}
