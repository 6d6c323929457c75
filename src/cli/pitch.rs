//! `descant pitch`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::flags::SettingFlags;
use super::stream::{Sink, Stream};
use crate::analysis::tracker::Pitch;
use crate::engine::processor::Hop;
use crate::engine::settings::Settings;
use crate::files::audio::AudioReader;
use crate::files::pitch_track;

/// Print the pitch of a recording as CSV: time,hz,confidence
#[derive(Args)]
pub struct PitchTrack {
    /// The recording of one voice
    #[arg(value_name = "IN")]
    source: PathBuf,
    #[command(flatten)]
    flags: SettingFlags<true>,
}

struct Printer<W> {
    out: W,
    rate_hz: f64,
    rows: Vec<(i64, Pitch)>,
}

impl<W: Write> Sink for Printer<W> {
    fn hop(&mut self, hop: &Hop) {
        self.rows.push((hop.centre, hop.pitch));
    }

    fn block(&mut self, _: &[Vec<f32>; 2]) -> Result<()> {
        for (centre, pitch) in self.rows.drain(..).filter(|(centre, _)| *centre >= 0) {
            pitch_track::write_row(
                &mut self.out,
                centre as f64 / self.rate_hz,
                pitch.hz,
                pitch.confidence,
            )?;
        }
        Ok(())
    }
}

impl PitchTrack {
    pub fn run(self) -> Result<()> {
        let settings = self.flags.apply(Settings { bypass: true, ..Settings::default() })?;
        let stream = Stream::new(AudioReader::open(&self.source, None)?, &settings)?;
        let mut printer = Printer {
            out: BufWriter::new(io::stdout().lock()),
            rate_hz: stream.reader.spec.rate_hz.into(),
            rows: Vec::new(),
        };
        writeln!(printer.out, "{}", pitch_track::HEADER)?;
        stream.run(&mut printer)?;
        Ok(printer.out.flush()?)
    }
}
