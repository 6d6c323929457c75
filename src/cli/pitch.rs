//! `descant pitch`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::flags::SettingFlags;
use super::stream::{Sink, Source, Stream};
use crate::analysis::tracker::Pitch;
use crate::engine::processor::Hop;
use crate::files::output::{Output, ensure_distinct};
use crate::files::{midi, pitch_track};
use crate::offline::score::Score;

/// Print the pitch of a recording as CSV: time,hz,confidence
#[derive(Args)]
pub struct PitchTrack {
    #[command(flatten)]
    source: Source,
    /// Also write the sung notes as a Standard MIDI File
    #[arg(long, value_name = "OUT.mid")]
    notes: Option<PathBuf>,
    #[command(flatten)]
    flags: SettingFlags<true>,
}

struct Printer<W> {
    out: W,

    rows: Vec<(f64, Pitch)>,
}

impl<W: Write> Sink for Printer<W> {
    fn hop(&mut self, hop: &Hop) {
        self.rows.push((hop.time_s(), hop.pitch));
    }

    fn block(&mut self, _: &[Vec<f32>; 2]) -> Result<()> {
        for (time_s, pitch) in self.rows.drain(..).filter(|(time_s, _)| *time_s >= 0.0) {
            pitch_track::write_row(&mut self.out, time_s, pitch.hz, pitch.confidence)?;
        }
        Ok(())
    }
}

impl Sink for Score {
    fn hop(&mut self, hop: &Hop) {
        self.hear(hop.time_s(), hop.pitch);
    }
}

impl PitchTrack {
    pub fn run(self) -> Result<()> {
        let stream = Stream::listening(self.source.open()?, &self.flags)?;
        ensure_distinct(&[&self.source.path], self.notes.iter().chain([&PathBuf::from("-")]))?;
        let mut notes = self
            .notes
            .as_deref()
            .map(Output::create)
            .transpose()?
            .map(|output| (output, Score::default()));
        let mut printer = Printer { out: BufWriter::new(io::stdout().lock()), rows: Vec::new() };
        writeln!(printer.out, "{}", pitch_track::HEADER)?;

        let mut sinks: Vec<&mut dyn Sink> = vec![&mut printer];
        sinks.extend(notes.as_mut().map(|(_, score)| score as &mut dyn Sink));
        stream.run(&mut sinks)?;
        if let Some((output, score)) = notes {
            midi::write(output, &score.finish())?;
        }
        Ok(printer.out.flush()?)
    }
}
