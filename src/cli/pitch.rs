//! `descant pitch`.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::flags::SettingFlags;
use super::plot::{self, Panel};
use super::stream::{InputFile, Sink, Stream};
use crate::analysis::pitch::classic::Method;
use crate::engine::hop::Hop;
use crate::files::output::{Output, ensure_distinct};
use crate::files::{midi, pitch_track};
use crate::offline::pitch_track::PitchReader;
use crate::offline::sung_notes::{SungNote, SungNotes};
use crate::records::Pitch;

/// Print the pitch of a recording as CSV: time,hz,confidence
#[derive(Args)]
pub struct FindPitch {
    #[command(flatten)]
    source: InputFile,
    /// How the pitch is found
    #[arg(long, value_enum, default_value_t = MethodName::Lulu)]
    method: MethodName,
    /// Also write the sung notes as a Standard MIDI File
    #[arg(long, value_name = "OUT.mid")]
    notes: Option<PathBuf>,
    /// Also draw the track over a spectrogram
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: SettingFlags<true>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// The engine's own tracker, and the most accurate
    Lulu,
    /// Noll's
    Cepstrum,
    Autocorrelation,
    /// The average magnitude difference function
    Amdf,
}

struct Outputs {
    reader: PitchReader,
    rows: Vec<(f64, Pitch)>,
    csv: BufWriter<StdoutLock<'static>>,
    notes: Option<(Output, SungNotes)>,
    plot: Option<(Output, Panel)>,
}

impl Sink for Outputs {
    fn hop(&mut self, hop: &Hop) {
        let (time_s, pitch) = self.reader.read(hop);
        self.rows.extend((time_s >= 0.0).then_some((time_s, pitch)));
        if let Some((_, notes)) = &mut self.notes {
            notes.hear(time_s, pitch);
        }
        if let Some((_, panel)) = &mut self.plot {
            panel.mark(time_s, pitch.hz);
            panel.hear(hop.dry());
        }
    }

    fn block(&mut self, _: &[Vec<f32>; 2]) -> Result<()> {
        let written = self.rows.drain(..).try_for_each(|(time_s, pitch)| {
            pitch_track::write_row(&mut self.csv, time_s, pitch.hz, pitch.confidence)
        });
        // The files are still wanted when the reader of the track has had enough.
        let has_files = self.notes.is_some() || self.plot.is_some();
        Ok(written.or_else(|error| {
            if has_files && error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
        })?)
    }
}

impl FindPitch {
    pub fn run(self) -> Result<()> {
        let settings = self.flags.listening()?;
        let stream = Stream::new(self.source.open()?, &settings.into())?;
        ensure_distinct(
            &[&self.source.path],
            self.notes.iter().chain(&self.plot).chain([&PathBuf::from("-")]),
        )?;
        let method = match self.method {
            MethodName::Lulu => None,
            MethodName::Cepstrum => Some(Method::Cepstrum),
            MethodName::Autocorrelation => Some(Method::Autocorrelation),
            MethodName::Amdf => Some(Method::Amdf),
        };
        let (rate_hz, create) = (stream.reader.spec.rate_hz as f32, |path: &Option<PathBuf>| {
            path.as_deref().map(Output::create).transpose()
        });
        let mut outputs = Outputs {
            reader: PitchReader::new(method, rate_hz, &settings),
            rows: Vec::new(),
            notes: create(&self.notes)?.map(|output| (output, SungNotes::default())),
            plot: create(&self.plot)?.map(|output| {
                (output, Panel::new(format!("Pitch of {}", stream.file_name()), rate_hz))
            }),
            csv: BufWriter::new(io::stdout().lock()),
        };
        writeln!(outputs.csv, "{}", pitch_track::HEADER)?;
        stream.run(&mut outputs)?;
        if let Some((output, notes)) = outputs.notes {
            midi::write(output, &notes.finish().iter().map(SungNote::written).collect::<Vec<_>>())?;
        }
        if let Some((output, panel)) = outputs.plot {
            plot::save(output, &[panel])?;
        }
        Ok(outputs.csv.flush()?)
    }
}
