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

/// The first bytes of the meta event that names a track.
pub const TRACK_NAME: [u8; 2] = [0xff, 3];
pub const MAX_BYTES: u64 = 4 * MEGABYTE;
/// 120 beats a minute, until a file says otherwise.
const DEFAULT_BEAT_US: u32 = 500_000;
const TICKS_PER_BEAT: u16 = 960;
const SYSTEM_EXCLUSIVE: u8 = 0xf0;
/// Where the header's timing starts.
const TIMING_AT: usize = 12;
/// Midly overflows on this one frame rate, which no real file has.
const OVERFLOWING_FRAME_RATE: u8 = 0x80;

enum FileEvent {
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
    ensure!(
        !bytes
            .windows(TIMING_AT + 1)
            .any(|start| start.starts_with(b"MThd") && start[TIMING_AT] == OVERFLOWING_FRAME_RATE),
        "its header has an unknown timing"
    );
    let (header, tracks) =
        midly::parse(bytes).map_err(|error| anyhow!("it is not a Standard MIDI File ({error})"))?;
    let mut file_events = Vec::new();
    let mut start = 0;
    for (number, track) in (1..).zip(tracks) {
        let end = read_track(track?, number - 1, start, &mut file_events)
            .with_context(|| format!("track {number}"))?;
        if header.format == Format::Sequential {
            start = end;
        }
    }
    file_events.sort_by_key(|(tick, _)| *tick);

    let tick_s = |beat_us: u32| match header.timing {
        Timing::Metrical(ticks) => f64::from(beat_us) / 1e6 / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => 1.0 / f64::from(frames.as_f32() * f32::from(ticks)),
    };
    ensure!(tick_s(DEFAULT_BEAT_US).is_finite(), "its header gives no ticks to a beat");
    let mut messages = Vec::new();
    let mut time_s = 0.0;
    let mut last_tick = 0;
    let mut beat_us = DEFAULT_BEAT_US;
    for (tick, event) in file_events {
        time_s += (tick - last_tick) as f64 * tick_s(beat_us);
        last_tick = tick;
        match event {
            FileEvent::Beat { microseconds } => beat_us = microseconds,
            FileEvent::Message { track, bytes } => {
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
    file_events: &mut Vec<(u64, FileEvent)>,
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
                file_events.push((tick, FileEvent::Beat { microseconds: beat.as_int() }))
            }
            TrackEventKind::SysEx(data) => file_events.push((
                tick,
                FileEvent::Message { track, bytes: [&[SYSTEM_EXCLUSIVE], data].concat() },
            )),
            TrackEventKind::Meta(MetaMessage::TrackName(name)) => file_events
                .push((tick, FileEvent::Message { track, bytes: [&TRACK_NAME, name].concat() })),
            // The rest of a system-exclusive message that was sent in packets.
            TrackEventKind::Escape(data) => {
                file_events.push((tick, FileEvent::Message { track, bytes: data.into() }))
            }
            kind => {
                let mut bytes = Vec::new();
                if kind.as_live_event().is_some_and(|live| live.write_std(&mut bytes).is_ok()) {
                    file_events.push((tick, FileEvent::Message { track, bytes }));
                }
            }
        }
    }
    Ok(tick)
}

/// Writes one part of `notes`, which are in order and do not overlap.
pub fn write(output: Output, notes: &[MidiNote]) -> Result<()> {
    write_tracks(output, &[(String::new(), notes.to_vec())], DEFAULT_BEAT_US)
}

/// Writes a named track for each part, whose notes are in order and do not overlap.
pub fn write_tracks(
    mut output: Output,
    parts: &[(String, Vec<MidiNote>)],
    beat_us: u32,
) -> Result<()> {
    let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
    let tracks = (0u8..).zip(parts).map(|(channel, (name, notes))| {
        let mut track = Vec::new();
        if channel == 0 {
            track.push(meta(MetaMessage::Tempo(beat_us.into())));
        }
        if !name.is_empty() {
            track.push(meta(MetaMessage::TrackName(name.as_bytes())));
        }
        let mut last_tick = 0;
        for note in notes {
            let key = note.key.into();
            let vel = ((note.velocity * 127.0).round() as u8).max(1).into();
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
    let format = if parts.len() == 1 { Format::SingleTrack } else { Format::Parallel };
    let file = Smf {
        header: Header::new(format, Timing::Metrical(TICKS_PER_BEAT.into())),
        tracks: tracks.collect(),
    };
    output.write_with(|out| file.write_std(out.by_ref()))?;
    output.commit()
}
