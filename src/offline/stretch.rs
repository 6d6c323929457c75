//! Time stretch (Calitz 4.3): frames are read at one pace and sung at another, each shifted in phase to keep its pulse in step.

use anyhow::Result;

use super::job::{BlockSink, Progress};
use super::pitch_track::PitchTrack;
use super::recording::{HOP_S, Recording};
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::{FrameGeometry, Spectrum};
use crate::dsp::fft::Fft;
use crate::dsp::random::Random;
use crate::records::Shift;
use crate::synthesis::harmonic_map::HarmonicMap;
use crate::synthesis::overlap::{OverlapAdd, fill_rise};
use crate::synthesis::shifter::Shifter;
use crate::synthesis::voice_phase::VoicePhase;

/// Noise is read from fully scattered places once the factor is an eighth from 1.
const SCATTER_PER_FACTOR: f64 = 8.0;

/// The output is `factor` times as long, to the nearest sample.
pub fn stretch(
    recording: &Recording,
    track: &PitchTrack,
    factor: f64,
    progress: Progress,
    sink: BlockSink,
) -> Result<()> {
    // A shorter hop keeps the frames that are read close enough to follow the pulse.
    let timing = recording.timing(HOP_S * factor.min(1.0).sqrt() as f32);
    let hop = timing.hop;
    let length = (recording.samples() as f64 * factor).round() as usize;
    let mut rise = vec![0.0; hop];
    fill_rise(&mut rise);
    let mut voiced = VoicedFrames::new(recording, timing);
    let mut unvoiced = UnvoicedFrames::new(recording, factor, &rise);
    let mut segment = vec![0.0; 2 * hop];
    let mut overlaps: Vec<OverlapAdd> =
        (0..recording.channels()).map(|_| OverlapAdd::new(hop)).collect();
    let mut block = vec![Vec::new(); recording.channels()];

    for sung_at in (0..length + hop).step_by(hop) {
        progress("Stretching", sung_at as f32 / length as f32);
        let centre = (sung_at as f64 / factor).round() as i64;
        let time_s = centre as f64 / f64::from(recording.rate_hz);
        // At its own length, the recording is copied as it is.
        let hz = if factor == 1.0 { None } else { track.hz_at(time_s) };
        voiced.move_to(centre, hz);
        unvoiced.move_to(centre);
        for (channel, (overlap, out)) in overlaps.iter_mut().zip(&mut block).enumerate() {
            if hz.is_some() {
                voiced.render(channel, &mut segment);
            } else {
                unvoiced.render(channel, &mut segment);
            }
            out.resize(hop, 0.0);
            overlap.add(&segment, 1.0, &rise, out);
            // A hop ends at its frame's centre.
            out.truncate(if sung_at == 0 { 0 } else { length + hop - sung_at });
        }
        sink(&block)?;
    }
    Ok(())
}

/// Sings voiced frames at their own pitch, with a phase that runs on from hop to hop.
struct VoicedFrames<'a> {
    recording: &'a Recording,
    timing: Timing,
    /// The sample of the recording at the middle of the frame.
    centre: i64,
    input: Vec<f32>,
    source: AnalysedFrame,
    spectrum: Spectrum,
    map: HarmonicMap,
    phase: VoicePhase,
    shifter: Shifter,
    fft: Fft,
}

impl<'a> VoicedFrames<'a> {
    fn new(recording: &'a Recording, timing: Timing) -> Self {
        let fft = FrameGeometry::transforms(recording.rate_hz);
        Self {
            recording,
            timing,
            centre: 0,
            input: Vec::new(),
            source: AnalysedFrame::new(&fft),
            spectrum: Spectrum::new(fft.largest_size()),
            map: HarmonicMap::default(),
            phase: VoicePhase::default(),
            shifter: Shifter::new(&fft),
            fft,
        }
    }

    /// Analyses the middle of the channels, so that all of them get the same phases.
    fn move_to(&mut self, centre: i64, hz: Option<f32>) {
        let step = (centre - self.centre).max(1) as usize;
        self.centre = centre;
        let Some(hz) = hz else {
            self.source.pulse.restart();
            return;
        };
        let input = self.recording.around(None, centre, self.timing, &mut self.input);
        self.source.analyse_after(step, input, hz, self.timing, &mut self.fft);
        self.map.plan(&self.source, &Shift::NONE, &mut self.phase, self.timing);
    }

    fn render(&mut self, channel: usize, segment: &mut [f32]) {
        let input = self.recording.around(Some(channel), self.centre, self.timing, &mut self.input);
        self.source.frame_channel(input, self.timing, &mut self.fft, &mut self.spectrum);
        let geometry = &self.source.geometry;
        self.shifter.render(&self.map, &self.spectrum, geometry, 1.0, &mut self.fft, segment);
    }
}

/// Copies noise from scattered places. Read at an even pace, it would take on the pitch of the hop.
struct UnvoicedFrames<'a> {
    recording: &'a Recording,
    hop: usize,
    /// How far a frame may stray either way, from 0 to 1 hop.
    scatter: f32,
    /// A gain for each sample of a segment, since unrelated noise loses power in a crossfade.
    makeup: Vec<f32>,
    random: Random,
    /// The sample of the recording at which the segment starts.
    start: i64,
}

impl<'a> UnvoicedFrames<'a> {
    /// `rise` is the crossfade, one hop long.
    fn new(recording: &'a Recording, factor: f64, rise: &[f32]) -> Self {
        let scatter = (SCATTER_PER_FACTOR * (factor - 1.0).abs()).min(1.0) as f32;
        let makeup = rise
            .iter()
            .chain(rise)
            .map(|rise| (1.0 - 2.0 * scatter * rise * (1.0 - rise)).powf(-0.5))
            .collect();
        Self { recording, hop: rise.len(), scatter, makeup, random: Random::new(0), start: 0 }
    }

    fn move_to(&mut self, centre: i64) {
        let offset = (self.scatter * self.random.bipolar() * self.hop as f32) as i64;
        self.start = centre + offset - self.hop as i64;
    }

    fn render(&self, channel: usize, segment: &mut [f32]) {
        self.recording.read(Some(channel), self.start, segment);
        for (sample, makeup) in segment.iter_mut().zip(&self.makeup) {
            *sample *= makeup;
        }
    }
}
