//! The silence gate, and the levels that a frame is judged against (Calitz 5.6, with running means).

use super::fading_mean::FadingMean;

/// Far enough under a quiet take (-50 dBFS) to keep the ends of its notes.
const OPEN_DB: f32 = -72.0;
/// Lower, so that a level near the threshold does not flutter.
const CLOSE_DB: f32 = -78.0;
/// The usual level is the mean over about this much singing.
const USUAL_S: f32 = 1.0;
/// The usual level follows a burst only as if it were this much louder, so one cannot deafen the tracker.
const MAX_RISE_DB: f32 = 15.0;
/// Until the usual level is this familiar, nothing counts as a burst.
const LEAST_FAMILIARITY: f32 = 0.2;
/// The recent peak sinks as a room's reverberation does.
const PEAK_FALL_DB_PER_S: f32 = 60.0;
/// The recent peak is never further above the level.
const MAX_FALL_DB: f32 = 25.0;
/// The background sinks quickly to the level of a pause.
const BACKGROUND_FALL_DB_PER_S: f32 = 120.0;
/// It rises slowly enough to outlast a phrase.
const BACKGROUND_RISE_DB_PER_S: f32 = 3.0;
/// The background is never further under the level.
const DEEPEST_BACKGROUND_DB: f32 = 45.0;

#[derive(Default)]
pub struct SilenceGate {
    open: bool,
    usual_db: FadingMean,
    peak_db: Option<f32>,
    background_db: Option<f32>,
}

impl SilenceGate {
    pub fn passes(&mut self, level_db: f32) -> bool {
        self.open = level_db > if self.open { CLOSE_DB } else { OPEN_DB };
        if !self.open {
            self.peak_db = None;
            self.background_db = None;
        }
        self.open
    }

    /// Is called at every hop, `step_s` apart, so that the usual level is forgotten in a long rest.
    pub fn fade(&mut self, step_s: f32) {
        self.usual_db.fade(step_s);
    }

    /// Counts `step_s` of singing at `level_db` towards the usual level.
    pub fn learn(&mut self, level_db: f32, step_s: f32) {
        let limit_db = self.usual_db.mean() + MAX_RISE_DB;
        let heard_db =
            if self.familiarity() > LEAST_FAMILIARITY { level_db.min(limit_db) } else { level_db };
        self.usual_db.learn(heard_db, step_s, USUAL_S);
    }

    /// How far `level_db` has fallen from the recent peak, `step_s` after the last call.
    pub fn below_peak_db(&mut self, level_db: f32, step_s: f32) -> f32 {
        let fallen_db = self.peak_db.map_or(0.0, |peak_db| {
            (peak_db - PEAK_FALL_DB_PER_S * step_s - level_db).clamp(0.0, MAX_FALL_DB)
        });
        self.peak_db = Some(level_db + fallen_db);
        fallen_db
    }

    /// How far `level_db` lies above the recent pauses, `step_s` after the last call.
    pub fn above_background_db(&mut self, level_db: f32, step_s: f32) -> f32 {
        let last_db = self.background_db.unwrap_or(level_db);
        let change_db = (level_db - last_db)
            .clamp(-BACKGROUND_FALL_DB_PER_S * step_s, BACKGROUND_RISE_DB_PER_S * step_s);
        let background_db = (last_db + change_db).max(level_db - DEEPEST_BACKGROUND_DB);
        self.background_db = Some(background_db);
        level_db - background_db
    }

    /// How far `level_db` lies above the usual level, as far as that is still known.
    pub fn above_usual_db(&self, level_db: f32) -> f32 {
        self.familiarity() * (level_db - self.usual_db.mean())
    }

    /// From 0 when nothing has been sung for a long time, to 1.
    pub fn familiarity(&self) -> f32 {
        self.usual_db.familiarity()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_between_the_thresholds_leaves_the_gate_as_it_was() {
        let mut gate = SilenceGate::default();
        let between = (OPEN_DB + CLOSE_DB) / 2.0;
        let passes = [between, -40.0, between, -90.0, between].map(|db| gate.passes(db));
        assert_eq!(passes, [false, true, true, false, false]);
    }
}
