//! Standard MIDI Files.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use midly::{
    EventIter, Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind,
};

use super::output::Output;
use super::text::{MEGABYTE, read_bytes};
use crate::music::score::{MidiNote, TimedMessage};

pub const TRACK_NAME: [u8; 2] = [0xff, 3];
pub const MAX_BYTES: u64 = 4 * MEGABYTE;
/// 120 beats a minute, until a file says otherwise.
const DEFAULT_BEAT_US: u32 = 500_000;
const TICKS_PER_BEAT: u16 = 960;

enum Item {
    Beat { microseconds: u32 },
    Message { track: usize, bytes: Vec<u8> },
}

pub fn read(path: &Path) -> Result<Vec<TimedMessage>> {
    parse(&read_bytes(path, MAX_BYTES)?).with_context(|| format!("cannot read {}", path.display()))
}

/// The messages of every track, in order of time.
pub fn parse(bytes: &[u8]) -> Result<Vec<TimedMessage>> {
    let messages = parse_tracks(bytes)?.into_iter().map(|(_, message)| message);
    Ok(messages.filter(|message| !message.bytes.starts_with(&TRACK_NAME)).collect())
}

/// Each message with its track, counted from 0. A track's name is a message that starts with [`TRACK_NAME`].
pub fn parse_tracks(bytes: &[u8]) -> Result<Vec<(usize, TimedMessage)>> {
    // Midly overflows on this one frame rate, which no real file has.
    ensure!(
        !bytes.windows(13).any(|start| start.starts_with(b"MThd") && start[12] == 0x80),
        "its header has an unknown timing"
    );
    let (header, tracks) =
        midly::parse(bytes).map_err(|error| anyhow!("it is not a Standard MIDI File ({error})"))?;
    let (mut items, mut start) = (Vec::new(), 0);
    for (number, track) in (1..).zip(tracks) {
        let end = read_track(track?, number - 1, start, &mut items)
            .with_context(|| format!("track {number}"))?;
        if header.format == Format::Sequential {
            start = end;
        }
    }
    items.sort_by_key(|(tick, _)| *tick);

    let tick_s = |beat_us: u32| match header.timing {
        Timing::Metrical(ticks) => f64::from(beat_us) / 1e6 / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => 1.0 / f64::from(frames.as_f32() * f32::from(ticks)),
    };
    ensure!(tick_s(DEFAULT_BEAT_US).is_finite(), "its header gives no ticks to a beat");
    let (mut messages, mut time_s, mut last_tick, mut beat_us) =
        (Vec::new(), 0.0, 0, DEFAULT_BEAT_US);
    for (tick, item) in items {
        time_s += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * tick_s(beat_us);
        match item {
            Item::Beat { microseconds } => beat_us = microseconds,
            Item::Message { track, bytes } => {
                messages.push((track, TimedMessage { time_s, bytes }))
            }
        }
    }
    Ok(messages)
}

/// Returns the tick at which the track ends.
fn read_track(
    mut events: EventIter,
    track: usize,
    mut tick: u64,
    items: &mut Vec<(u64, Item)>,
) -> Result<u64> {
    while !events.unread().is_empty() {
        let status = events.running_status();
        let Some(Ok(event)) = events.next() else { bail!("it is damaged or cut short") };
        // The standard ends running status at a meta event, but files in the wild carry it on.
        *events.running_status_mut() = events.running_status().or(status);
        tick += u64::from(event.delta.as_int());
        match event.kind {
            TrackEventKind::Meta(MetaMessage::EndOfTrack) => break,
            TrackEventKind::Meta(MetaMessage::Tempo(beat)) => {
                items.push((tick, Item::Beat { microseconds: beat.as_int() }))
            }
            TrackEventKind::SysEx(data) => {
                items.push((tick, Item::Message { track, bytes: [&[0xf0], data].concat() }))
            }
            TrackEventKind::Meta(MetaMessage::TrackName(name)) => {
                items.push((tick, Item::Message { track, bytes: [&TRACK_NAME, name].concat() }))
            }
            // The rest of a system-exclusive message that was sent in packets.
            TrackEventKind::Escape(data) => {
                items.push((tick, Item::Message { track, bytes: data.into() }))
            }
            kind => {
                let mut bytes = Vec::new();
                if kind.as_live_event().is_some_and(|live| live.write_std(&mut bytes).is_ok()) {
                    items.push((tick, Item::Message { track, bytes }));
                }
            }
        }
    }
    Ok(tick)
}

/// Writes one line of `notes`, which are in order and do not overlap.
pub fn write(output: Output, notes: &[MidiNote]) -> Result<()> {
    write_tracks(output, &[(String::new(), notes.to_vec())], DEFAULT_BEAT_US)
}

/// Writes a named track for each such line.
pub fn write_tracks(
    mut output: Output,
    lines: &[(String, Vec<MidiNote>)],
    beat_us: u32,
) -> Result<()> {
    let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
    let tracks = (0u8..).zip(lines).map(|(channel, (name, notes))| {
        let mut track =
            Vec::from_iter((channel == 0).then(|| meta(MetaMessage::Tempo(beat_us.into()))));
        track.extend((!name.is_empty()).then(|| meta(MetaMessage::TrackName(name.as_bytes()))));
        let mut last_tick = 0;
        for note in notes {
            let (key, vel) =
                (note.key.into(), ((note.velocity * 127.0).round() as u8).max(1).into());
            for (time_s, message) in [
                (note.start_s, MidiMessage::NoteOn { key, vel }),
                (note.end_s, MidiMessage::NoteOff { key, vel }),
            ] {
                let tick = ((time_s * 1e6 / f64::from(beat_us) * f64::from(TICKS_PER_BEAT)).round()
                    as u32)
                    .max(last_tick);
                track.push(TrackEvent {
                    delta: (tick - last_tick).into(),
                    kind: TrackEventKind::Midi { channel: channel.into(), message },
                });
                last_tick = tick;
            }
        }
        track.push(meta(MetaMessage::EndOfTrack));
        track
    });
    let format = if lines.len() == 1 { Format::SingleTrack } else { Format::Parallel };
    let file = Smf {
        header: Header::new(format, Timing::Metrical(TICKS_PER_BEAT.into())),
        tracks: tracks.collect(),
    };
    output.write_with(|out| file.write_std(out.by_ref()))?;
    output.commit()
}
