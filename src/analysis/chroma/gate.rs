//! Tells instruments with a pitch from drums and noise.
//!
//! A drum rings at a few pitches, which lie on notes only by chance. A chord has more, frame after frame.

use super::params::{ChordParams, GateParams};

/// Evidence is kept up to this many times what opens the gate, to last through a stroke on a drum or a short rest.
const MOST_EVIDENCE: f32 = 10.0;

/// The peaks of one frame that stand well clear of the noise.
#[derive(Clone, Copy, Default)]
pub struct Partials {
    pub count: f32,
    /// Those that lie on notes, less those that lie between.
    pub in_tune: f32,
}

pub struct DrumGate {
    params: GateParams,
    evidence: f32,
    is_open: bool,
}

impl Default for DrumGate {
    fn default() -> Self {
        Self::with(ChordParams::FITTED.gate)
    }
}

impl DrumGate {
    pub fn with(params: GateParams) -> Self {
        Self { params, evidence: 0.0, is_open: false }
    }

    pub fn passes(&mut self, partials: Partials) -> bool {
        let params = &self.params;
        let by_chance = params.chance_partials + params.chance_share * partials.count;
        let gained = partials.in_tune - by_chance.min(params.most_chance_partials);
        self.evidence = (self.evidence + gained).clamp(0.0, MOST_EVIDENCE * params.evidence);
        self.is_open = self.evidence > if self.is_open { 0.0 } else { params.evidence };
        self.is_open
    }
}
