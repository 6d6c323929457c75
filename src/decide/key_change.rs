//! Hears a band change key within two or three chords. Its running key has a long memory, and takes many bars.

use crate::analysis::chroma::band_key::{COST_OF_A_NEW_KEY, FULL_WEIGHT_S, log_odds_in_each_key};
use crate::music::chord::ChordName;
use crate::music::key_finder::{KeyEstimate, Tonality};

#[derive(Default)]
pub struct KeyChange {
    /// For each major scale: the log odds by which it has lately fitted better than the one in force (a CUSUM test).
    leads: [f32; 12],
    /// The last chord, and for how many seconds it has been held.
    last: Option<(ChordName, f32)>,
    /// It stands in for the running key until that catches up.
    new_key: Option<Tonality>,
}

impl KeyChange {
    /// Returns the running estimate, or the new key in its place.
    pub fn hear(
        &mut self,
        chord: Option<ChordName>,
        running: KeyEstimate,
        hop_s: f32,
    ) -> KeyEstimate {
        self.new_key.take_if(|key| key.major_key() == running.best.major_key());
        if let Some(chord) = chord {
            self.weigh(chord, self.new_key.unwrap_or(running.best), hop_s);
        }
        match self.new_key {
            Some(best) => KeyEstimate { best, runner_up: running.best, confidence: 1.0, ..running },
            None => running,
        }
    }

    fn weigh(&mut self, chord: ChordName, in_force: Tonality, hop_s: f32) {
        let held_s = self.last.filter(|(last, _)| *last == chord).map_or(0.0, |(_, held_s)| held_s);
        self.last = Some((chord, held_s + hop_s));
        if held_s >= FULL_WEIGHT_S {
            return;
        }
        let fits = log_odds_in_each_key(chord, hop_s);
        let tonic = in_force.major_key() as usize;
        for (lead, fit) in self.leads.iter_mut().zip(fits) {
            *lead = (*lead + fit - fits[tonic]).max(0.0);
        }
        if let Some(rival) = self.leads.iter().position(|&lead| lead > COST_OF_A_NEW_KEY) {
            self.new_key = Some(in_force.transposed(rival as i32 - tonic as i32));
            // The first chords of a key fit its neighbours too, so those that are close behind need less to take over.
            self.leads = self.leads.map(|lead| (lead - 0.5 * COST_OF_A_NEW_KEY).max(0.0));
            self.leads[rival] = 0.0;
        }
    }
}
