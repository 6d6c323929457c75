//! The default restoration. It keeps the recorded voice, and turns down what its pitch cannot account for.

use std::ops::Range;

use anyhow::Result;

use crate::dsp::interpolate::linear;
use crate::dsp::math::{fast_log2, lerp, smoothstep};
use crate::offline::job::{BlockSink, Progress};
use crate::offline::pitch_track::PitchTrack;
use crate::offline::recording::Recording;
use crate::offline::stft::Stft;

/// The window is long enough to show the gaps between the singer's harmonics.
const WINDOW_PERIODS: f32 = 7.0;
const SHORTEST_WINDOW_S: f32 = 0.03;
const LONGEST_WINDOW_S: f32 = 0.07;
/// The window is sized for this pitch if the track has none.
const USUAL_HZ: f32 = 200.0;
/// Consonants and soft notes come before a vowel. The sound fades into a pause over these times before it.
const FADE_BEFORE_S: Range<f32> = 0.18..0.27;
/// The sound fades into a pause over these times after a vowel.
const FADE_AFTER_S: Range<f32> = 0.25..0.45;
/// A note dies away under what the tracker can hear. Its tail is followed for at most this long.
const TAIL_S: f64 = 0.8;
/// A tail is looked for in this many of the lowest harmonics.
const TAIL_HARMONICS: usize = 3;
/// A tail lasts while one of its harmonics has this many times the power of the noise.
const TAIL_RISE: f32 = 8.0;
/// The ratios by which a tail's pitch may move from one frame to the next.
const TAIL_DRIFTS: [f32; 3] = [0.99, 1.0, 1.01];
/// The tail's pitch is a guess, so its harmonics are given this share of their frequency as width.
const TAIL_SMEAR: f32 = 0.02;
/// Even a steady harmonic is given this share of its frequency as width.
const LEAST_SMEAR: f32 = 0.003;
/// A harmonic is widened by this share more where the note starts or ends within the frame.
const EDGE_SMEAR: f32 = 0.01;
/// The comb falls from 1 to 0 over these distances from a harmonic, before any smear.
const LOBE_BINS: Range<f32> = 1.0..2.2;
/// Of the power in a bin of noise: e to the power of Euler's constant.
const MEAN_OVER_GEOMETRIC_MEAN: f32 = 1.8;
/// The noise is taken to have at most this many times the power of the gaps between harmonics.
const MAX_PAUSE_OVER_GAPS: f32 = 3.0;
/// A bin on a harmonic counts this much as a gap, so that a bin that is always on one has a noise level.
const LEAST_GAP_WEIGHT: f32 = 0.01;
/// What is left of a pause.
const PAUSE_GAIN: f32 = 0.005;
/// With fewer frames of pause, the noise is measured in the gaps alone.
const LEAST_PAUSE_FRAMES: f32 = 12.0;
/// The usual noise is smoothed over this many bins either side.
const NOISE_BLUR_BINS: usize = 2;
/// A voiced frame's power is smoothed over this many bins either side.
const VOICED_BLUR_BINS: usize = 1;
/// An unvoiced frame has no harmonics to keep apart, and is smoothed further.
const UNVOICED_BLUR_BINS: usize = 4;
/// How far the noise in a frame may stray from the usual, in power.
const SWELL_RANGE: Range<f32> = 0.5..100.0;
/// The weight of the usual noise against a frame's own gaps. It decides where there are none.
const USUAL_NOISE_WEIGHT: f32 = 0.1;
/// With no comb to go by, the noise is taken to be this much louder.
const CONSONANT_CAUTION: f32 = 2.5;
/// The voice is expected to be partly what the last frame kept, which stills musical noise.
const LAST_FRAME_WEIGHT: f32 = 0.6;
/// How much of what stands above the noise between two harmonics is taken for the voice.
const GAP_SHARE: f32 = 0.07;
/// No bin is turned down further, outside the pauses.
const LEAST_GAIN: f32 = 0.05;
/// Added to a power that is divided by, or whose logarithm is taken.
const TINY_POWER: f32 = 1e-20;

pub fn restore(
    recording: &Recording,
    track: &PitchTrack,
    progress: Progress,
    sink: BlockSink,
) -> Result<()> {
    let mut pitches: Vec<f32> = track.0.iter().filter_map(|(_, pitch)| pitch.hz).collect();
    pitches.sort_by(f32::total_cmp);
    let lower_quartile_hz = pitches.get(pitches.len() / 4).unwrap_or(&USUAL_HZ);
    let window_s = (WINDOW_PERIODS / lower_quartile_hz).clamp(SHORTEST_WINDOW_S, LONGEST_WINDOW_S);
    let mut stft = Stft::new(recording, window_s);
    let voiced_s =
        track.0.iter().filter(|(_, pitch)| pitch.hz.is_some()).map(|(time_s, _)| *time_s).collect();
    let voice = VoiceMap { track, voiced_s, bin_hz: stft.bin_hz() };
    let noise = usual_noise(&mut stft, &voice, |time_s| {
        progress("Measuring the noise", (time_s / recording.length_s()) as f32)
    });
    let zeros = || vec![0.0; noise.len()];
    let mut filter = WienerFilter {
        comb: zeros(),
        gaps: zeros(),
        weights: zeros(),
        smoothed_power: zeros(),
        last_voice: zeros(),
        note: None,
        noise,
    };
    let decide = |time_s: f64, power: &[f32], gains: &mut [f32]| {
        progress("Restoring", (time_s / recording.length_s()) as f32);
        filter.decide(&voice, time_s, power, gains);
    };
    stft.filter(decide, sink)
}

/// Where the singer is, in time and in frequency.
struct VoiceMap<'a> {
    track: &'a PitchTrack,
    voiced_s: Vec<f64>,
    bin_hz: f32,
}

impl VoiceMap<'_> {
    /// The time of the nearest voiced reading.
    fn nearest_s(&self, time_s: f64) -> f64 {
        let next = self.voiced_s.partition_point(|&at_s| at_s < time_s);
        let near = self.voiced_s[next.saturating_sub(1)..].iter().take(2);
        near.copied()
            .min_by(|a, b| (a - time_s).abs().total_cmp(&(b - time_s).abs()))
            .unwrap_or(f64::MAX)
    }

    /// 1 in and near singing, and 0 in a pause.
    fn presence(&self, time_s: f64) -> f32 {
        let next = self.voiced_s.partition_point(|&at_s| at_s < time_s);
        let near = |at_s: Option<&f64>, fade_s: Range<f32>| {
            at_s.map_or(0.0, |at_s| {
                1.0 - smoothstep(fade_s.start, fade_s.end, (at_s - time_s).abs() as f32)
            })
        };
        near(self.voiced_s.get(next), FADE_BEFORE_S)
            .max(near(self.voiced_s[..next].last(), FADE_AFTER_S))
    }

    /// Writes 1 on the harmonics and 0 between them. Returns their spacing in bins, if the frame holds any.
    fn comb(&self, time_s: f64, comb: &mut [f32]) -> Option<f32> {
        let reach_s = 0.25 / f64::from(self.bin_hz);
        let nearest_s = self.nearest_s(time_s);
        if (nearest_s - time_s).abs() > reach_s {
            return None;
        }
        let nearest_hz = self.track.hz_at(nearest_s)?;
        let hz = self.track.hz_at(time_s).unwrap_or(nearest_hz);
        // A moving pitch smears each harmonic in proportion to its number.
        let moved = [-reach_s, reach_s].map(|offset_s| {
            self.track.hz_at(time_s + offset_s).map_or(EDGE_SMEAR, |then| (then / hz - 1.0).abs())
        });
        let spacing = hz / self.bin_hz;
        draw_comb(spacing, LEAST_SMEAR + moved[0].max(moved[1]), comb);
        Some(spacing)
    }
}

fn draw_comb(spacing: f32, smear: f32, comb: &mut [f32]) {
    for (bin, weight) in comb.iter_mut().enumerate() {
        let bin = bin as f32;
        let harmonic = (bin / spacing + 0.5).max(1.0) as u32 as f32;
        let width = smear * bin;
        *weight = 1.0
            - smoothstep(
                LOBE_BINS.start + width,
                LOBE_BINS.end + width,
                (bin - harmonic * spacing).abs(),
            );
    }
}

/// The mean spectrum of the pauses, or without them, of the gaps between the harmonics.
fn usual_noise(stft: &mut Stft, voice: &VoiceMap, progress: impl Fn(f64)) -> Vec<f32> {
    let mut power = vec![0.0; stft.bins()];
    let mut comb = vec![0.0; stft.bins()];
    let mut pauses = vec![0.0; stft.bins()];
    let mut pause_frames = 0.0;
    let mut gaps = vec![(0.0, 1e-3); stft.bins()];
    for (start, time_s) in stft.frames() {
        progress(time_s);
        stft.power(start, &mut power);
        if voice.comb(time_s, &mut comb).is_some() {
            // A geometric mean, so that what leaks from the loudest notes does not rule it.
            for ((sum, weight), (power, comb)) in gaps.iter_mut().zip(power.iter().zip(&comb)) {
                let share = (1.0 - comb).max(LEAST_GAP_WEIGHT);
                *sum += share * fast_log2(power + TINY_POWER);
                *weight += share;
            }
        } else if voice.presence(time_s) == 0.0 && power.iter().any(|&power| power > 0.0) {
            pauses.iter_mut().zip(&power).for_each(|(sum, power)| *sum += power);
            pause_frames += 1.0;
        }
    }
    let in_gaps = gaps.iter().map(|(sum, weight)| MEAN_OVER_GEOMETRIC_MEAN * (sum / weight).exp2());
    let mut noise: Vec<f32> = match pause_frames < LEAST_PAUSE_FRAMES {
        true => in_gaps.collect(),
        // A pause may hold a breath, or a loud interlude. The noise under the voice is no more than its gaps hold.
        false => pauses
            .iter()
            .zip(in_gaps)
            .map(|(sum, in_gaps)| (sum / pause_frames).min(MAX_PAUSE_OVER_GAPS * in_gaps))
            .collect(),
    };
    blur(&mut noise, NOISE_BLUR_BINS);
    noise
}

struct WienerFilter {
    /// The usual power of the noise in each bin.
    noise: Vec<f32>,
    /// 1 on this frame's harmonics, and 0 between them.
    comb: Vec<f32>,
    /// The power between the harmonics over the usual noise, times `weights`.
    gaps: Vec<f32>,
    /// How much of the neighbourhood of each bin lies between harmonics.
    weights: Vec<f32>,
    smoothed_power: Vec<f32>,
    /// The power that the last frame kept.
    last_voice: Vec<f32>,
    /// The spacing of the last frame's harmonics, and when the tracker last heard them.
    note: Option<(f32, f64)>,
}

impl WienerFilter {
    /// Draws the comb of the last note, if that can still be seen.
    fn follow_tail(&mut self, time_s: f64, power: &[f32]) -> Option<(f32, f64)> {
        let (spacing, heard_s) = self.note?;
        if time_s - heard_s >= TAIL_S {
            return None;
        }
        let rise = |spacing: f32| {
            let bins = (1..=TAIL_HARMONICS)
                .map(|k| k as f32 * spacing)
                .filter(|&bin| bin + 1.0 < power.len() as f32);
            bins.map(|bin| linear(power, bin) / (linear(&self.noise, bin) + TINY_POWER))
                .fold(0.0, f32::max)
        };
        let spacing = TAIL_DRIFTS
            .map(|drift| drift * spacing)
            .into_iter()
            .max_by(|a, b| rise(*a).total_cmp(&rise(*b)))
            .filter(|&spacing| rise(spacing) > TAIL_RISE)?;
        draw_comb(spacing, TAIL_SMEAR, &mut self.comb);
        Some((spacing, heard_s))
    }

    /// A Wiener filter, with the noise read from this frame's gaps and the voice expected on its harmonics.
    fn decide(&mut self, voice: &VoiceMap, time_s: f64, power: &[f32], gains: &mut [f32]) {
        let tracked = voice.comb(time_s, &mut self.comb).map(|spacing| (spacing, time_s));
        self.note = tracked.or_else(|| self.follow_tail(time_s, power));
        let spacing = self.note.map(|(spacing, _)| spacing);
        if spacing.is_none() {
            self.comb.fill(1.0);
        }
        for (bin, power) in power.iter().enumerate() {
            self.weights[bin] = 1.0 - self.comb[bin];
            self.gaps[bin] = self.weights[bin] * power / (self.noise[bin] + TINY_POWER);
            self.smoothed_power[bin] = *power;
        }
        let reach = spacing.map_or(1, |spacing| spacing as usize);
        blur(&mut self.gaps, reach);
        blur(&mut self.weights, reach);
        blur(
            &mut self.smoothed_power,
            if spacing.is_some() { VOICED_BLUR_BINS } else { UNVOICED_BLUR_BINS },
        );

        let presence =
            if spacing.is_some() { 1.0 } else { lerp(PAUSE_GAIN, 1.0, voice.presence(time_s)) };
        let caution = if spacing.is_some() { 1.0 } else { CONSONANT_CAUTION };
        for (bin, gain) in gains.iter_mut().enumerate() {
            // Crackle and chords come and go, but what far exceeds the usual noise is the voice's own.
            let swell = ((self.gaps[bin] + USUAL_NOISE_WEIGHT)
                / (self.weights[bin] + USUAL_NOISE_WEIGHT))
                .clamp(SWELL_RANGE.start, SWELL_RANGE.end);
            let noise = caution * swell * self.noise[bin] + TINY_POWER;
            let heard = (self.smoothed_power[bin] - noise).max(0.0);
            let expected = lerp(heard, self.last_voice[bin], LAST_FRAME_WEIGHT)
                * lerp(GAP_SHARE, 1.0, self.comb[bin]);
            let kept = (expected / (expected + noise)).max(LEAST_GAIN);
            self.last_voice[bin] = kept * kept * power[bin];
            *gain = kept * presence;
        }
    }
}

/// The mean over `reach` values either side.
fn blur(values: &mut [f32], reach: usize) {
    let mut sums = vec![0.0f64; values.len() + 1];
    // Summed from the top, where the values are smallest, so that they are not lost beside the large ones.
    for (n, value) in values.iter().enumerate().rev() {
        sums[n] = sums[n + 1] + f64::from(*value);
    }
    let count = values.len();
    for (n, value) in values.iter_mut().enumerate() {
        let from = n.saturating_sub(reach);
        let to = (n + reach + 1).min(count);
        *value = ((sums[from] - sums[to]) / (to - from) as f64) as f32;
    }
}
