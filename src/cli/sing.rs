//! `descant sing`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::input::InputFile;
use super::loaded_audio::LoadedAudio;
use super::patch::PatchFlags;
use super::target::AudioTarget;
use crate::files::audio::AudioSpec;
use crate::files::midi;
use crate::offline::instrument::{VowelSong, steady_vowel};
use crate::settings::{MidiTo, Settings};

const VOICE_LEVEL_DB: f32 = -3.0;

/// Play a MIDI file with the vowel recorded in IN
#[derive(Args)]
pub struct Sing {
    #[command(flatten)]
    source: InputFile,
    /// The notes, up to eight at a time. The drum channel is left out
    #[arg(value_name = "SONG.mid")]
    song: PathBuf,
    #[command(flatten)]
    target: AudioTarget,
    #[command(flatten)]
    patch: PatchFlags,
}

impl Sing {
    pub fn run(self) -> Result<()> {
        // One singer in the middle, where the plugin's defaults are a choir.
        let mut start = Settings {
            midi_to: MidiTo::Harmony,
            glide_ms: 70.0,
            attack_ms: 40.0,
            release_ms: 150.0,
            pitch_drift_cents: 2.0,
            ..Settings::default()
        };
        for voice in &mut start.voices {
            voice.pan_percent = 0.0;
            voice.level_db = VOICE_LEVEL_DB;
        }
        let song = VowelSong::new(midi::read(&self.song)?, self.patch.build(start, true)?)
            .with_context(|| format!("cannot use {}", self.song.display()))?;
        let audio = LoadedAudio::load(self.source.open()?)?;
        let inputs: Vec<&Path> =
            self.patch.files().chain([self.source.path.as_path(), &self.song]).collect();
        self.target.write(
            &inputs,
            &AudioSpec::new(audio.spec.rate_hz, song.layout.outputs(), audio.spec.format),
            |bar, sink| {
                let vowel = audio.named(steady_vowel(&audio.recording, &audio.voice(bar)?))?;
                song.sing(
                    vowel,
                    audio.recording.rate_hz,
                    &|stage, share| bar.show(stage, share),
                    sink,
                )
            },
        )
    }
}
