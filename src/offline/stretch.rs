//! Time stretch (Calitz 4.3): frames are read at one pace and sung at another, each turned to keep its pulse in step.

use anyhow::Result;

use super::job::{BlockSink, Progress};
use super::pitch_track::PitchTrack;
use super::recording::{HOP_S, Recording};
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::{FrameGeometry, Spectrum};
use crate::dsp::random::Random;
use crate::records::Shift;
use crate::synthesis::harmonic_map::{HarmonicMap, VoicePhase};
use crate::synthesis::overlap::{OverlapAdd, fill_rise};
use crate::synthesis::shifter::Shifter;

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
    let (hop, length) = (timing.hop, (recording.samples() as f64 * factor).round() as usize);
    let mut fft = FrameGeometry::transforms(recording.rate_hz);
    let (mut source, mut spectrum, mut shifter) =
        (AnalysedFrame::new(&fft), Spectrum::new(fft.largest_size()), Shifter::new(&fft));
    let (mut map, mut voice, mut random) =
        (HarmonicMap::default(), VoicePhase::default(), Random::new(0));
    let (mut buffer, mut segment, mut rise) = (Vec::new(), vec![0.0; 2 * hop], vec![0.0; hop]);
    fill_rise(&mut rise);
    let mut overlaps: Vec<OverlapAdd> =
        (0..recording.channels()).map(|_| OverlapAdd::new(hop)).collect();
    let mut block = vec![Vec::new(); recording.channels()];
    // Noise that is read at an even pace takes on the pitch of the hop. It is read from scattered places instead.
    let scatter = (SCATTER_PER_FACTOR * (factor - 1.0).abs()).min(1.0) as f32;
    // Unrelated noise loses power in a crossfade.
    let makeup: Vec<f32> = rise
        .iter()
        .cycle()
        .take(2 * hop)
        .map(|rise| (1.0 - 2.0 * scatter * rise * (1.0 - rise)).powf(-0.5))
        .collect();

    let mut last_centre = 0;
    for sung_at in (0..length + hop).step_by(hop) {
        progress("Stretching", sung_at as f32 / length as f32);
        let centre = (sung_at as f64 / factor).round() as i64;
        let step = (centre - std::mem::replace(&mut last_centre, centre)).max(1) as usize;
        let hz =
            track.hz_at(centre as f64 / f64::from(recording.rate_hz)).filter(|_| factor != 1.0);
        match hz {
            Some(hz) => {
                source.analyse_after(
                    step,
                    recording.around(None, centre, timing, &mut buffer),
                    hz,
                    timing,
                    &mut fft,
                );
                map.plan(&source, &Shift::NONE, &mut voice, timing);
            }
            None => source.pulse.restart(),
        }
        let scattered = centre + (scatter * random.bipolar() * hop as f32) as i64;
        for (channel, (overlap, out)) in overlaps.iter_mut().zip(&mut block).enumerate() {
            if hz.is_some() {
                source.frame_channel(
                    recording.around(Some(channel), centre, timing, &mut buffer),
                    timing,
                    &mut fft,
                    &mut spectrum,
                );
                shifter.render(&map, &spectrum, &source.geometry, 1.0, &mut fft, &mut segment);
            } else {
                recording.read(Some(channel), scattered - hop as i64, &mut segment);
                segment.iter_mut().zip(&makeup).for_each(|(sample, makeup)| *sample *= makeup);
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
