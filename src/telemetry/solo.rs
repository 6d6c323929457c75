//! Listening to some parts alone while arranging. Unlike a voice's Solo control, it is no parameter, so nothing saves it.

use crate::settings::{HARMONY_VOICES, Settings};

/// A set of parts. A part is a voice, or `None` for the lead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Solo(pub u16);

impl Solo {
    fn bit(part: Option<usize>) -> u16 {
        1 << part.unwrap_or(HARMONY_VOICES)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has(self, part: Option<usize>) -> bool {
        self.0 & Self::bit(part) != 0
    }

    pub fn toggle(&mut self, part: Option<usize>) {
        self.0 ^= Self::bit(part);
    }

    /// Leaves only these parts in the mix, if there are any. What they sing stays the same.
    pub fn apply(self, settings: &mut Settings) {
        if self.is_empty() {
            return;
        }
        settings.lead = self.has(None);
        settings.backing = true;
        settings.mix_percent = 100.0;
        for (n, voice) in settings.voices.iter_mut().enumerate() {
            voice.mute = !self.has(Some(n));
            voice.solo = false;
        }
    }
}
