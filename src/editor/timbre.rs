//! The spectrum and the envelopes that the editor draws, worked out on its own thread.

use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::FrameGeometry;
use crate::dsp::fft::Fft;
use crate::dsp::math::{DB_PER_DOUBLING, power_to_db};
use crate::dsp::simd::LANES;
use crate::records::Shift;
use crate::synthesis::warp::Warp;
use crate::telemetry::FrameSnapshot;

/// The spectrum and the envelopes are measured at this many frequencies, evenly spaced in pitch.
pub const CURVE_STEPS: usize = 20 * LANES;
/// The lowest of those frequencies.
pub const BOTTOM_HZ: f32 = 70.0;
/// The highest of those frequencies.
pub const TOP_HZ: f32 = 12_000.0;
const MAX_PEAKS: usize = 16;

/// Levels are in dB against a full-scale sine.
#[derive(Clone, Copy)]
pub struct Timbre {
    pub spectrum: [f32; CURVE_STEPS],
    /// The envelope as it was sung.
    pub before: [f32; CURVE_STEPS],
    /// The envelope once the formants have moved.
    pub after: [f32; CURVE_STEPS],
    /// Hz and level of the lowest harmonics.
    pub peaks: [Option<(f32, f32)>; MAX_PEAKS],
}

pub struct TimbreAnalyser {
    rate_hz: f32,
    fft: Fft,
    frame: AnalysedFrame,
}

impl TimbreAnalyser {
    pub fn new(rate_hz: f32) -> Self {
        let fft = FrameGeometry::transforms(rate_hz);
        Self { rate_hz, frame: AnalysedFrame::new(&fft), fft }
    }

    pub fn analyse(&mut self, snapshot: &FrameSnapshot) -> Timbre {
        if snapshot.timing.rate_hz != self.rate_hz {
            *self = Self::new(snapshot.timing.rate_hz);
        }
        self.frame.options = snapshot.options;
        self.frame.analyse(&snapshot.samples, snapshot.hz, snapshot.timing, &mut self.fft);
        timbre(&self.frame, snapshot.shift)
    }
}

/// The frequency at a place from 0 to 1 along the band.
fn band_hz(place: f32) -> f32 {
    BOTTOM_HZ * (TOP_HZ / BOTTOM_HZ).powf(place)
}

fn timbre(source: &AnalysedFrame, shift: Shift) -> Timbre {
    let geometry = &source.geometry;
    let top = geometry.harmonics as f32;
    // What a full-scale sine gives in its own bin.
    let bin_db = power_to_db((geometry.half_window / 2.0).powi(2));
    // What a full-scale sine gives in its whole band.
    let band_db = power_to_db(geometry.full_scale_energy());
    // Only the direct model has a level of its own. The others are drawn through the strongest harmonic.
    let strongest = (1..=geometry.harmonics)
        .max_by(|&a, &b| source.envelope.energy[a].total_cmp(&source.envelope.energy[b]))
        .unwrap_or(1);
    let offset_db = band_db + DB_PER_DOUBLING * source.envelope.level(strongest)
        - power_to_db(source.envelope.energy[strongest]);
    let harmonic = |step: usize| band_hz(step as f32 / (CURVE_STEPS - 1) as f32) / geometry.hz;
    let places: [f32; CURVE_STEPS] = std::array::from_fn(harmonic);
    let envelope = |places: [f32; CURVE_STEPS]| {
        let mut levels = [0.0; CURVE_STEPS];
        for (levels, places) in
            levels.as_chunks_mut::<LANES>().0.iter_mut().zip(places.as_chunks::<LANES>().0)
        {
            *levels = source.envelope.at(*places).map(|level| DB_PER_DOUBLING * level - offset_db);
        }
        levels
    };
    let spectrum = std::array::from_fn(|step| {
        // The highest bin that the step covers, so that no harmonic falls between two steps.
        let [from, to] = [step, (step + 1).min(CURVE_STEPS - 1)]
            .map(|step| places[step].min(top) * geometry.spacing);
        let bins = (from as usize + 1..to as usize + 1).map(|bin| bin as f32).chain([from]);
        power_to_db(bins.map(|bin| source.spectrum.at(bin).norm_sqr()).fold(0.0, f32::max)) - bin_db
    });
    let warp = Warp::new(shift.formant, shift.gender, geometry.hz);
    let peak =
        |k: usize| (k as f32 * geometry.hz, power_to_db(source.envelope.energy[k]) - band_db);
    Timbre {
        spectrum,
        before: envelope(places),
        after: envelope(places.map(|place| warp.source(place))),
        peaks: std::array::from_fn(|n| (n < geometry.harmonics).then(|| peak(n + 1))),
    }
}
