//! Feeds an audio file through the analysis alone, a block at a time.

use anyhow::{Context, Result};

use super::input::SidechainFile;
use super::progress;
use crate::files::audio::AudioReader;
use crate::offline::listener::{ListenedHop, Listener};
use crate::settings::Settings;
use crate::take::Take;
use crate::take::capture::TakeRecorder;

pub fn listener(reader: &AudioReader, settings: &Settings) -> Result<Listener> {
    Listener::new(reader.spec.rate_hz as f32, reader.spec.channels == 2, settings)
        .with_context(|| format!("cannot use {}", reader.name))
}

/// Reads all of the recording. It stops at the first error that `report` gives.
pub fn listen(
    mut listener: Listener,
    reader: &mut AudioReader,
    mut sidechain: Option<&mut SidechainFile>,
    mut report: impl FnMut(&ListenedHop) -> Result<()>,
) -> Result<()> {
    let bar = progress::bar(&reader.name, reader.spec.frames);
    let mut block: [Vec<f32>; 2] = Default::default();
    let mut is_over = false;
    while !is_over {
        let mut result = Ok(());
        let hear = |hop: &ListenedHop| {
            if result.is_ok() {
                result = report(hop);
            }
        };
        is_over = !reader.next_block(&mut block)?;
        if is_over {
            listener.finish(hear);
        } else {
            bar.inc(block[0].len() as u64);
            let band = sidechain.as_mut().map(|file| file.read(block[0].len())).transpose()?;
            let channels = block.each_ref().map(Vec::as_slice);
            listener.hear(&channels[..reader.spec.channels], &band.unwrap_or_default(), hear);
        }
        result?;
    }
    Ok(())
}

/// The take of a whole recording, as the plugin would capture it.
pub fn capture(
    reader: &mut AudioReader,
    sidechain: Option<&mut SidechainFile>,
    settings: &Settings,
) -> Result<Take> {
    let mut recorder = TakeRecorder::new(settings.reference());
    listen(listener(reader, settings)?, reader, sidechain, |hop| {
        recorder.hear(&hop.to_capture());
        Ok(())
    })?;
    Ok(recorder.finish())
}
