//! Finds where a VST3 host's loop wraps within a block. The format gives only the block's first position.

use nice_plug::prelude::*;

/// The sample of this call from which the song is at `time_s`.
#[derive(Clone, Copy)]
pub struct Wrap {
    pub sample: usize,
    pub time_s: f64,
}

#[derive(Default)]
pub struct LoopWrap {
    /// How far past the loop's end a host's block can reach. 0 in a bounce, which never loops.
    reach_samples: f64,
    /// Playback that starts after the loop does not wrap.
    is_in_loop: bool,
    pub next: Option<Wrap>,
}

impl LoopWrap {
    pub fn new(config: &BufferConfig) -> Self {
        let is_bouncing = config.process_mode == ProcessMode::Offline;
        let reach_samples = if is_bouncing { 0.0 } else { config.max_buffer_size.into() };
        Self { reach_samples, ..Self::default() }
    }

    /// Call it at the start of each block. The input is `lead_s` ahead of the host's position.
    pub fn look_ahead(&mut self, transport: &Transport, lead_s: f64) {
        self.next = self.find(transport, lead_s);
        self.is_in_loop = self.next.is_some();
    }

    fn find(&self, transport: &Transport, lead_s: f64) -> Option<Wrap> {
        let (start_beats, end_beats) = transport.loop_range_beats.filter(|_| transport.playing)?;
        let rate_hz = f64::from(transport.sample_rate);
        let beat_s = 60.0 / transport.tempo.filter(|&tempo| tempo > 0.0)?;
        let to_end_s = (end_beats - transport.pos_beats?) * beat_s - lead_s;
        let to_end_samples = (to_end_s * rate_hz).round();
        // The framework cuts a block at each automated value, and counts on past the loop's end.
        let has_wrapped =
            self.is_in_loop && -to_end_samples < self.reach_samples + lead_s * rate_hz;
        let wraps = self.reach_samples > 0.0 && (to_end_samples > 0.0 || has_wrapped);
        let sample = to_end_samples.max(0.0);
        let loop_s = (end_beats - start_beats) * beat_s;
        let time_s = transport.pos_seconds()? + lead_s + sample / rate_hz - loop_s;
        wraps.then_some(Wrap { sample: sample as usize, time_s })
    }
}
