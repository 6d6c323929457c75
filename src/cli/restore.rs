//! `descant restore`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::batch::{Batch, usage};
use super::input::InputFile;
use super::loaded_audio::LoadedAudio;
use super::progress::StageBar;
use super::target::AudioTarget;
use crate::analysis::pitch::classic::Method;
use crate::files::audio::AudioSpec;
use crate::files::pitch_track;
use crate::offline::job::BlockSink;
use crate::offline::perform::{Playback, analyse, synthesise};
use crate::offline::pitch_track::{PitchTrack, ensure_long_enough};
use crate::offline::restore::room::Room;
use crate::offline::restore::segment::segment;
use crate::offline::restore::{filter, resynthesis};
use crate::records::Pitch;
use crate::synthesis::homomorphic::{Phase, VocoderOptions};

/// The lowest rate with room for made-up highs.
const LEAST_EXTENDED_RATE_HZ: u32 = 24_000;
/// The rate that a lower one is raised to.
const RAISED_RATE_HZ: u32 = 48_000;
/// How much of each pulse also sounds a period early and a period late (Miller 4.3.3).
const REVERBERATION: f32 = 0.8;

/// Take the hiss, crackle and accompaniment from a solo voice
#[derive(Args)]
#[command(override_usage = usage("restore"))]
pub struct Restore {
    #[command(flatten)]
    batch: Batch,
    /// How the voice is rebuilt
    #[arg(long, value_enum, default_value_t = RestoreMethod::Filter)]
    method: RestoreMethod,
    /// A track from 'descant pitch' that you have corrected. It is followed as it stands
    #[arg(long, value_name = "FILE.csv", conflicts_with = "out_dir")]
    pitch_track: Option<PathBuf>,
    /// Add the echoes of a hall
    #[arg(long)]
    room: bool,
    /// With resynthesis: the shape of each pulse [default: minimum]
    #[arg(long, value_enum)]
    phase: Option<PhaseName>,
    /// With resynthesis: make up the band from 3.5 to 10 kHz. A rate under 24 kHz becomes 48 kHz
    #[arg(long)]
    extend_highs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum RestoreMethod {
    /// Keep the recorded voice and its consonants, and turn the rest down
    Filter,
    /// Sing the notes anew, as Miller did. The result is mono, and has no consonants
    Resynthesis,
}

#[derive(Clone, Copy, ValueEnum)]
enum PhaseName {
    Zero,
    Minimum,
    Maximum,
}

impl Restore {
    pub fn run(self) -> Result<()> {
        ensure!(
            self.method == RestoreMethod::Resynthesis || self.phase.is_none() && !self.extend_highs,
            "--phase and --extend-highs need --method resynthesis"
        );
        self.batch.run(|source, target| self.restore(source, target))
    }

    fn restore(&self, source: &InputFile, target: &AudioTarget) -> Result<()> {
        let is_resynthesis = self.method == RestoreMethod::Resynthesis;
        let corrected = self.pitch_track.as_deref().map(pitch_track::read).transpose()?;
        let audio = LoadedAudio::load(source.open()?)?;
        let mut spec = AudioSpec {
            channels: if is_resynthesis { 1 } else { audio.spec.channels },
            ..audio.spec.clone()
        };
        if self.extend_highs && spec.rate_hz < LEAST_EXTENDED_RATE_HZ {
            spec.metadata.resample(f64::from(RAISED_RATE_HZ) / f64::from(spec.rate_hz));
            spec.rate_hz = RAISED_RATE_HZ;
        }
        let inputs: Vec<&Path> =
            self.pitch_track.iter().chain([&source.path]).map(PathBuf::as_path).collect();
        target.write(&inputs, &spec, |bar, sink| {
            let track = audio.named(self.track(&audio, corrected, bar))?;
            let room_count = if self.room { spec.channels as u64 } else { 0 };
            let mut rooms: Vec<Room> =
                (0..room_count).map(|seed| Room::new(spec.rate_hz as f32, seed)).collect();
            self.rebuild(&audio, &track, spec.rate_hz as f32, bar, &mut |block| {
                let mut block = block.to_vec();
                rooms.iter_mut().zip(&mut block).for_each(|(room, channel)| room.process(channel));
                sink(&block)
            })
        })
    }

    fn track(
        &self,
        audio: &LoadedAudio,
        corrected: Option<Vec<(f64, Option<f32>)>>,
        bar: &StageBar,
    ) -> Result<PitchTrack> {
        let Some(rows) = corrected else {
            let method = (self.method == RestoreMethod::Resynthesis).then_some(Method::Cepstrum);
            return segment(PitchTrack::find(&audio.recording, method, &|stage, share| {
                bar.show(stage, share)
            })?)
            .with_voice();
        };
        ensure_long_enough(&audio.recording)?;
        let has_pitch_in_time =
            rows.iter().any(|(time_s, hz)| hz.is_some() && *time_s < audio.recording.length_s());
        ensure!(
            has_pitch_in_time,
            "the pitch track has no pitch within its {:.1} s; are the times in seconds?",
            audio.recording.length_s()
        );
        Ok(PitchTrack(
            rows.into_iter()
                .map(|(time_s, hz)| (time_s, Pitch { hz, ..Pitch::default() }))
                .collect(),
        ))
    }

    fn rebuild(
        &self,
        audio: &LoadedAudio,
        track: &PitchTrack,
        rate_hz: f32,
        bar: &StageBar,
        sink: BlockSink,
    ) -> Result<()> {
        let progress = |stage, share| bar.show(stage, share);
        if self.method == RestoreMethod::Filter {
            return filter::restore(&audio.recording, track, &progress, sink);
        }
        let mut performance = analyse(&audio.recording, track, &progress);
        resynthesis::regularise(&mut performance);
        let phase = match self.phase {
            Some(PhaseName::Zero) => Phase::Zero,
            Some(PhaseName::Minimum) | None => Phase::Minimum,
            Some(PhaseName::Maximum) => Phase::Maximum,
        };
        let style = VocoderOptions {
            phase,
            formant: 1.0,
            reverberation: REVERBERATION,
            extend_highs: self.extend_highs,
        };
        synthesise(
            &performance,
            Playback { rate_hz, speed: 1.0, ratio: 1.0, style },
            &progress,
            sink,
        )
    }
}
