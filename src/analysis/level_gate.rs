//! The Gate control: a level under which nothing is tuned or harmonised.

use crate::settings::GATE_OFF_DB;

/// It closes this far under the level that opens it, so that a note near that level does not flutter.
const HYSTERESIS_DB: f32 = 4.0;
/// It stays open through a dip this long, such as a consonant.
const HOLD_S: f32 = 0.06;

#[derive(Default)]
pub struct LevelGate {
    open_for_s: f32,
}

impl LevelGate {
    pub fn is_open(&mut self, level_db: f32, threshold_db: f32, hop_s: f32) -> bool {
        let needed_db = threshold_db - if self.open_for_s > 0.0 { HYSTERESIS_DB } else { 0.0 };
        self.open_for_s =
            if level_db > needed_db { HOLD_S } else { (self.open_for_s - hop_s).max(0.0) };
        threshold_db <= GATE_OFF_DB || self.open_for_s > 0.0
    }
}
