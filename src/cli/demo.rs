//! `descant demo`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::demo_song;
use super::messages::{say, warn};
use super::take::plan;
use crate::engine::offline::OfflineEngine;
use crate::engine::processor::Layout;
use crate::files::audio::{AudioSpec, AudioWriter, SampleFormat};
use crate::files::output::NewFolder;
use crate::music::hz_to_pitch;
use crate::music::scale::Scale;
use crate::offline::listener::{ListenedHop, Listener};
use crate::offline::singer::{DemoNote, demo_phrase, sing, starts_s};
use crate::settings::Settings;
use crate::settings::patch::Patch;
use crate::take::Take;
use crate::take::build::Builder;
use crate::take::capture::TakeRecorder;
use crate::take::context::{LiveSong, SongReader};

const RATE_HZ: f32 = 48_000.0;
/// The way into a note is not counted as being off. It is this share of the note.
const WAY_IN_SHARE: f32 = 0.25;
const LONGEST_WAY_IN_S: f32 = 0.08;
/// The way out of a note is not counted either. It is this share of the note.
const WAY_OUT_SHARE: f32 = 0.17;
const LONGEST_WAY_OUT_S: f32 = 0.05;
/// A note in which no pitch is found counts as this far off.
const UNHEARD_SEMITONES: f32 = 1.0;
/// The voices that sing a third above, a fourth below and an octave below.
const BACKING_VOICES: [usize; 3] = [0, 2, 3];
const BACKING_DB: f32 = -6.0;

/// Write a synthetic singer's off-key phrase, and the same tuned, with parts planned over its chords
#[derive(Args)]
pub struct Demo {
    /// Where to put the two files. Earlier ones are kept
    #[arg(value_name = "FOLDER", default_value = ".")]
    folder: PathBuf,
}

impl Demo {
    pub fn run(self) -> Result<()> {
        let notes = demo_phrase();
        let before = sing(&notes, RATE_HZ);
        let mut settings = Settings {
            scale: Scale::Major,
            look_ahead: true,
            hear_chords: true,
            pitch_drift_cents: 5.0,
            time_drift_ms: 16.0,
            ..Settings::default()
        };
        for voice in BACKING_VOICES {
            settings.voices[voice].on = true;
            settings.voices[voice].level_db = BACKING_DB;
        }
        let mut take = capture(&before, &settings)?;
        demo_song::give_chords(&notes, &mut take);
        let patch = Patch::from(settings);
        let planned = plan(&mut Builder::default(), take, &patch);
        let render = |layout, settings: Settings| -> Result<[Vec<f32>; 2]> {
            let mut engine = OfflineEngine::new(RATE_HZ, layout, &settings.into())?;
            engine.follow(planned.clone());
            Ok(engine.whole(&before, |_| {}))
        };
        let [lead, _] =
            render(Layout::Mono, Settings { voices: Settings::default().voices, ..settings })?;
        let mut after = render(Layout::MonoToStereo, settings)?;
        after.iter_mut().for_each(|channel| demo_song::accompany(&notes, channel, RATE_HZ));

        let _folder = NewFolder::create(&self.folder)?;
        let [before_path, after_path] = free_names(&self.folder);
        save(&before_path, std::slice::from_ref(&before))?;
        save(&after_path, &after)?;
        let mut out = io::stdout().lock();
        writeln!(
            out,
            "before: {:4.1} cents off, on average   {}",
            cents_off(&before, &notes)?,
            before_path.display()
        )?;
        writeln!(
            out,
            "after:  {:4.1} cents off, on average   {}  (with three harmony voices and a piano)",
            cents_off(&lead, &notes)?,
            after_path.display()
        )?;
        // Standard output keeps to its two lines of figures, which a script may read.
        let chart = demo_song::chart(&SongReader::new(&planned, &patch, LiveSong::default()));
        say(&format!("\nThe parts, as planned over the chords:\n{chart}"));
        Ok(())
    }
}

fn capture(samples: &[f32], settings: &Settings) -> Result<Take> {
    let mut recorder = TakeRecorder::new(settings.reference());
    let mut listener = Listener::new(RATE_HZ, false, settings)?;
    let mut hear = |hop: &ListenedHop| recorder.hear(&hop.to_capture());
    listener.hear(&[samples], &[], &mut hear);
    listener.finish(hear);
    Ok(recorder.finish())
}

fn free_names(folder: &Path) -> [PathBuf; 2] {
    let mut number = 1;
    loop {
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        let names = ["before", "after"].map(|name| folder.join(format!("demo-{name}{suffix}.wav")));
        if !names.iter().any(|name| name.exists()) {
            return names;
        }
        number += 1;
    }
}

fn save(path: &Path, channels: &[Vec<f32>]) -> Result<()> {
    let mut writer = AudioWriter::create(
        path,
        &AudioSpec::new(RATE_HZ as u32, channels.len(), SampleFormat::Integer(24)),
    )?;
    writer.write(channels)?;
    warn(writer.finish()?);
    Ok(())
}

/// The mean distance of each note's median pitch from the note that was meant.
fn cents_off(samples: &[f32], notes: &[DemoNote]) -> Result<f32> {
    let mut track = Vec::new();
    let mut listener = Listener::new(RATE_HZ, false, &Settings::default())?;
    let mut hear = |hop: &ListenedHop| {
        track.extend(hop.pitch.hz.map(|hz| (hop.time_s as f32, hz_to_pitch(hz))))
    };
    listener.hear(&[samples], &[], &mut hear);
    listener.finish(hear);
    let misses = notes.iter().zip(starts_s(notes)).map(|(note, start_s)| {
        let way_in_s = LONGEST_WAY_IN_S.min(WAY_IN_SHARE * note.length_s);
        let way_out_s = LONGEST_WAY_OUT_S.min(WAY_OUT_SHARE * note.length_s);
        let body = start_s + way_in_s..start_s + note.length_s - way_out_s;
        let mut pitches: Vec<f32> = track
            .iter()
            .filter(|(time_s, _)| body.contains(time_s))
            .map(|(_, pitch)| *pitch)
            .collect();
        pitches.sort_by(f32::total_cmp);
        pitches
            .get(pitches.len() / 2)
            .map_or(UNHEARD_SEMITONES, |median| (median - note.pitch).abs())
    });
    Ok(100.0 * misses.sum::<f32>() / notes.len() as f32)
}
