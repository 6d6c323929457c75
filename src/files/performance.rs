//! Performance files. docs/files.md gives the layout.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::output::Output;
use super::text::{MEGABYTE, read_bytes};
use crate::analysis::performance::{COEFFICIENTS, Performance, PerformanceFrame, SILENT_DB};
use crate::engine::processor::RATES_HZ;
use crate::music::{hz_to_pitch, pitch_to_hz};

const MAGIC: &[u8; 8] = b"DESCANTP";
const VERSION: u16 = 1;
const HEADER_BYTES: usize = 22;
const INSTANT_BYTES: usize = 4 + COEFFICIENTS;
/// Four hours.
const MAX_BYTES: u64 = 64 * MEGABYTE;

const STEPS_PER_SEMITONE: f32 = 500.0;
const STEPS_PER_DB: f32 = 1.6;
const VOICING_STEP_HZ: f32 = 100.0;

/// The first coefficients are the largest, so they take the coarsest steps.
fn steps_per_unit(coefficient: usize) -> f32 {
    [32.0, 48.0, 64.0, 96.0].get(coefficient).copied().unwrap_or(128.0)
}

/// Whether the file at `path` starts as a performance does.
pub fn is_performance(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *MAGIC
}

pub fn read(path: &Path) -> Result<Performance> {
    parse(&read_bytes(path, MAX_BYTES)?).with_context(|| format!("cannot read {}", path.display()))
}

pub fn parse(bytes: &[u8]) -> Result<Performance> {
    let Some((header, body)) =
        bytes.split_first_chunk::<HEADER_BYTES>().filter(|(header, _)| header.starts_with(MAGIC))
    else {
        bail!("it is not a performance file; 'descant analyze' makes one");
    };
    let field = |at: usize, width: usize| {
        header[at..at + width].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    };
    let version = field(8, 2);
    let rate_hz = field(10, 4) as u32;
    let samples = field(14, 8);
    ensure!(
        version <= VERSION.into(),
        "it is a version {version} performance, and needs a newer Descant"
    );
    ensure!(version > 0 && RATES_HZ.contains(&(rate_hz as f32)), "its header is damaged");
    let (records, rest) = body.as_chunks::<INSTANT_BYTES>();
    ensure!(
        rest.is_empty() && records.len() == Performance::instants_in(samples, rate_hz),
        "it is cut short, or damaged"
    );
    let instants = records.iter().map(|record| PerformanceFrame {
        hz: match u16::from_le_bytes([record[0], record[1]]) {
            0 => None,
            steps => Some(pitch_to_hz(f32::from(steps) / STEPS_PER_SEMITONE)),
        },
        voiced_to_hz: f32::from(record[2]) * VOICING_STEP_HZ,
        level_db: SILENT_DB + f32::from(record[3]) / STEPS_PER_DB,
        cepstrum: std::array::from_fn(|n| f32::from(record[4 + n] as i8) / steps_per_unit(n)),
    });
    Ok(Performance { rate_hz, samples, instants: instants.collect() })
}

pub fn write(mut output: Output, performance: &Performance) -> Result<()> {
    output.write_with(|file| {
        file.write_all(
            &[
                &MAGIC[..],
                &VERSION.to_le_bytes(),
                &performance.rate_hz.to_le_bytes(),
                &performance.samples.to_le_bytes(),
            ]
            .concat(),
        )?;
        performance.instants.iter().try_for_each(|instant| {
            let [low, high] = instant
                .hz
                .map_or(0, |hz| (hz_to_pitch(hz) * STEPS_PER_SEMITONE).round() as u16)
                .to_le_bytes();
            let [voicing, level] = [
                instant.voiced_to_hz / VOICING_STEP_HZ,
                (instant.level_db - SILENT_DB) * STEPS_PER_DB,
            ]
            .map(|steps| steps.round() as u8);
            file.write_all(&[low, high, voicing, level])?;
            file.write_all(&std::array::from_fn::<u8, COEFFICIENTS, _>(|n| {
                (instant.cepstrum[n] * steps_per_unit(n)).round() as i8 as u8
            }))
        })
    })?;
    output.commit()
}
