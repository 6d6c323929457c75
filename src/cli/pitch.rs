//! `descant pitch`.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::flags::SettingFlags;
use super::input::{InputFile, file_name};
use super::listen::{listen, listener};
use super::messages::warn;
use super::plot::{self, Panel};
use super::take::plan;
use crate::analysis::pitch::classic::Method;
use crate::files::output::{Output, ensure_distinct};
use crate::files::{melody, midi, pitch_track};
use crate::offline::listener::ListenedHop;
use crate::offline::pitch_track::PitchReader;
use crate::settings::{NoteChoice, Settings};
use crate::take::build::Builder;
use crate::take::capture::TakeRecorder;
use crate::take::capture::capturer::HeardHop;
use crate::take::context::{LiveSong, SongReader};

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

impl MethodName {
    /// `None` is the engine's own tracker.
    fn classic(self) -> Option<Method> {
        match self {
            Self::Lulu => None,
            Self::Cepstrum => Some(Method::Cepstrum),
            Self::Autocorrelation => Some(Method::Autocorrelation),
            Self::Amdf => Some(Method::Amdf),
        }
    }
}

struct Outputs {
    reader: PitchReader,
    csv: BufWriter<StdoutLock<'static>>,
    notes: Option<(Output, TakeRecorder)>,
    plot: Option<(Output, Panel)>,
}

impl Outputs {
    fn hear(&mut self, hop: &ListenedHop) -> Result<()> {
        let (time_s, pitch) = self.reader.read(hop);
        if let Some((_, recorder)) = &mut self.notes {
            recorder.hear(&HeardHop { time_s, pitch, ..hop.to_capture() });
        }
        if let Some((_, panel)) = &mut self.plot {
            panel.mark(time_s, pitch.hz);
            panel.hear(hop.dry());
        }
        if time_s < 0.0 {
            return Ok(());
        }
        // The files are still wanted when the reader of the track has had enough.
        let has_files = self.notes.is_some() || self.plot.is_some();
        match pitch_track::write_row(&mut self.csv, time_s, pitch.hz, pitch.confidence) {
            Err(error) if has_files && error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => Ok(written?),
        }
    }
}

impl FindPitch {
    pub fn run(self) -> Result<()> {
        let settings = self.flags.listening()?;
        let mut reader = self.source.open()?;
        let listener = listener(&reader, &settings)?;
        ensure_distinct(
            &[&self.source.path],
            self.notes.iter().chain(&self.plot).chain([&PathBuf::from("-")]),
        )?;
        let rate_hz = reader.spec.rate_hz as f32;
        let create = |path: &Option<PathBuf>| path.as_deref().map(Output::create).transpose();
        let panel = || Panel::new(format!("Pitch of {}", file_name(&reader)), rate_hz);
        let mut outputs = Outputs {
            reader: PitchReader::new(self.method.classic(), rate_hz, &settings),
            notes: create(&self.notes)?
                .map(|output| (output, TakeRecorder::new(settings.reference()))),
            plot: create(&self.plot)?.map(|output| (output, panel())),
            csv: BufWriter::new(io::stdout().lock()),
        };
        writeln!(outputs.csv, "{}", pitch_track::HEADER)?;
        listen(listener, &mut reader, None, |hop| outputs.hear(hop))?;
        warn(reader.warning());
        if let Some((output, recorder)) = outputs.notes {
            // A transcription gives what was sung.
            let patch = Settings { note_choice: NoteChoice::Nearest, ..settings }.into();
            let planned = plan(&mut Builder::default(), recorder.finish(), &patch);
            midi::write(
                output,
                &melody::lead_notes(&SongReader::new(&planned, &patch, LiveSong::default())),
            )?;
        }
        if let Some((output, panel)) = outputs.plot {
            plot::save(output, &[panel])?;
        }
        Ok(outputs.csv.flush()?)
    }
}
