//! Runs the `descant` program in a folder of its own. `DESCANT_PROGRAM` names another build of it.

use std::path::PathBuf;
use std::process::{Command, Output};

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `samples` in `in.wav`, as 48 kHz float.
    pub fn with_input(samples: &[f32]) -> Self {
        let folder = Self::new();
        folder.write_wav("in.wav", 48_000, &[samples]);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn write_wav(&self, name: &str, rate_hz: u32, channels: &[&[f32]]) {
        self.write_wav_as(
            name,
            WavSpec {
                channels: channels.len() as u16,
                sample_rate: rate_hz,
                bits_per_sample: 32,
                sample_format: SampleFormat::Float,
            },
            channels,
        );
    }

    pub fn write_wav_as(&self, name: &str, spec: WavSpec, channels: &[&[f32]]) {
        let mut writer = WavWriter::create(self.path(name), spec).unwrap();
        for sample in
            (0..channels[0].len()).flat_map(|n| channels.iter().map(move |channel| channel[n]))
        {
            match spec.sample_format {
                SampleFormat::Float => writer.write_sample(sample).unwrap(),
                SampleFormat::Int => {
                    writer.write_sample((sample * full_scale(spec)) as i32).unwrap()
                }
            }
        }
        writer.finalize().unwrap();
    }

    pub fn read_wav(&self, name: &str) -> (WavSpec, Vec<Vec<f32>>) {
        let mut reader = WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let samples: Vec<f32> = match spec.sample_format {
            SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            SampleFormat::Int => reader
                .samples::<i32>()
                .map(|sample| sample.unwrap() as f32 / full_scale(spec))
                .collect(),
        };
        let count = usize::from(spec.channels);
        (
            spec,
            (0..count)
                .map(|channel| samples.iter().skip(channel).step_by(count).copied().collect())
                .collect(),
        )
    }

    /// The first channel.
    pub fn samples(&self, name: &str) -> Vec<f32> {
        self.read_wav(name).1.swap_remove(0)
    }

    /// `line` is split at spaces, except between double quotes.
    pub fn command(&self, line: &str) -> Command {
        let words = line.split('"').enumerate().flat_map(|(n, part)| {
            if n % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let program = std::env::var_os("DESCANT_PROGRAM");
        let mut command = Command::new(program.unwrap_or(env!("CARGO_BIN_EXE_descant").into()));
        command.args(words).current_dir(self.0.path());
        command
    }

    pub fn output(&self, line: &str) -> Output {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    /// Must succeed. Returns what it printed.
    pub fn run(&self, line: &str) -> String {
        String::from_utf8(self.output(line).stdout).unwrap()
    }

    /// Must fail with one line that holds `cause`, and leave no file behind.
    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) {
        let before = self.names();
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)), "{line}: {message}");
        assert!(
            message.starts_with("error: ")
                && message.lines().count() == 1
                && message.contains(cause),
            "{line}: {message}"
        );
        assert_eq!(self.names(), before, "{line}");
    }

    /// The times and frequencies that `descant pitch` prints.
    pub fn track(&self, arguments: &str) -> Vec<(f32, f32)> {
        let text = self.run(&format!("pitch {arguments}"));
        assert_eq!(text.lines().next(), Some("time,hz,confidence"));
        text.lines()
            .skip(1)
            .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f32>>())
            .map(|row| (row[0], row[1]))
            .collect()
    }
}

fn full_scale(spec: WavSpec) -> f32 {
    (1u64 << (spec.bits_per_sample - 1)) as f32
}

/// The frequencies in `track` between two times.
pub fn hz_between(track: &[(f32, f32)], from_s: f32, to_s: f32) -> Vec<f32> {
    let found: Vec<f32> = track
        .iter()
        .filter(|(time_s, _)| (from_s..to_s).contains(time_s))
        .map(|(_, hz)| *hz)
        .collect();
    assert!(!found.is_empty());
    found
}
