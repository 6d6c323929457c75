//! The silence gate, and the singer's usual level (Calitz 5.6, with a running mean).

use crate::dsp::math::{approach, lerp};

/// Far enough under a quiet take (-50 dBFS) to keep the ends of its notes.
const OPEN_DB: f32 = -72.0;
const CLOSE_DB: f32 = -78.0;
const USUAL_HALF_LIFE_S: f32 = 0.7;
/// The usual level follows a burst only as if it were this much louder, so one cannot deafen the tracker.
const MAX_RISE_DB: f32 = 15.0;
/// The recent peak sinks as a room's reverberation does, and is never far above the level.
const PEAK_FALL_DB_PER_S: f32 = 60.0;
const MAX_FALL_DB: f32 = 25.0;

#[derive(Default)]
pub struct SilenceGate {
    open: bool,
    usual_db: f32,
    sung_s: f32,
    peak_db: Option<f32>,
}

impl SilenceGate {
    pub fn passes(&mut self, level_db: f32) -> bool {
        self.open = level_db > if self.open { CLOSE_DB } else { OPEN_DB };
        self.peak_db = self.peak_db.filter(|_| self.open);
        self.open
    }

    /// Counts `step_s` of singing at `level_db` towards the usual level.
    pub fn learn(&mut self, level_db: f32, step_s: f32) {
        let heard_db =
            if self.sung_s > 0.1 { level_db.min(self.usual_db + MAX_RISE_DB) } else { level_db };
        self.sung_s += step_s;
        let share = approach(step_s, USUAL_HALF_LIFE_S).max(step_s / self.sung_s);
        self.usual_db = lerp(self.usual_db, heard_db, share);
    }

    /// How far `level_db` has fallen from the recent peak, `step_s` after the last call.
    pub fn below_peak_db(&mut self, level_db: f32, step_s: f32) -> f32 {
        let fallen_db = self.peak_db.map_or(0.0, |peak_db| {
            (peak_db - PEAK_FALL_DB_PER_S * step_s - level_db).clamp(0.0, MAX_FALL_DB)
        });
        self.peak_db = Some(level_db + fallen_db);
        fallen_db
    }

    /// How far `level_db` lies above the usual level. Zero until something has been sung.
    pub fn above_usual_db(&self, level_db: f32) -> f32 {
        if self.sung_s > 0.0 { level_db - self.usual_db } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_between_the_thresholds_leaves_the_gate_as_it_was() {
        let (mut gate, between) = (SilenceGate::default(), (OPEN_DB + CLOSE_DB) / 2.0);
        let passes = [between, -40.0, between, -90.0, between].map(|db| gate.passes(db));
        assert_eq!(passes, [false, true, true, false, false]);
    }
}
