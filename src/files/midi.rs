//! Standard MIDI Files.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use midly::num::u24;
use midly::{
    EventIter, Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind,
};

use super::output::Output;
use super::text::{MEGABYTE, read_bytes};
use crate::music::score::{MidiNote, TimedMessage};
use crate::music::tempo_map::TempoMap;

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

/// By its first bytes. It may be wrapped in a RIFF file.
pub fn is_midi(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MThd") || bytes.get(8..12) == Some(b"RMID")
}

pub fn is_named_midi(path: &Path) -> bool {
    let is_named = |name| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(name));
    ["mid", "midi", "kar"].into_iter().any(is_named)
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
    write_tracks(output, &[(String::new(), notes.to_vec())], &TempoMap::default())
}

/// Writes a named track for each part, whose notes are in order and do not overlap.
pub fn write_tracks(
    mut output: Output,
    parts: &[(String, Vec<MidiNote>)],
    map: &TempoMap,
) -> Result<()> {
    let tracks = (0u8..).zip(parts).map(|(channel, (name, notes))| {
        let mut events = if channel == 0 { tempos_and_metres(map) } else { Vec::new() };
        if !name.is_empty() {
            events.push((0, TrackEventKind::Meta(MetaMessage::TrackName(name.as_bytes()))));
        }
        for note in notes {
            let key = note.key.into();
            let vel = ((note.velocity * 127.0).round() as u8).max(1).into();
            for (time_s, message) in [
                (note.start_s, MidiMessage::NoteOn { key, vel }),
                (note.end_s, MidiMessage::NoteOff { key, vel }),
            ] {
                events.push((
                    tick_of(map.quarters(time_s)),
                    TrackEventKind::Midi { channel: channel.into(), message },
                ));
            }
        }
        events.sort_by_key(|(tick, _)| *tick);
        events.push((
            events.last().map_or(0, |(tick, _)| *tick),
            TrackEventKind::Meta(MetaMessage::EndOfTrack),
        ));
        let mut last_tick = 0;
        let with_delta = |(tick, kind): (u32, _)| TrackEvent {
            delta: (tick - std::mem::replace(&mut last_tick, tick)).into(),
            kind,
        };
        events.into_iter().map(with_delta).collect::<Vec<_>>()
    });
    let format = if parts.len() == 1 { Format::SingleTrack } else { Format::Parallel };
    let file = Smf {
        header: Header::new(format, Timing::Metrical(TICKS_PER_BEAT.into())),
        tracks: tracks.collect(),
    };
    output.write_with(|out| file.write_std(out.by_ref()))?;
    output.commit()
}

fn tick_of(quarters: f64) -> u32 {
    (quarters * f64::from(TICKS_PER_BEAT)).round() as u32
}

fn tempos_and_metres(map: &TempoMap) -> Vec<(u32, TrackEventKind<'static>)> {
    /// The metronome's click, in MIDI clocks, and the thirty-second notes in a quarter.
    const USUAL_CLICK: [u8; 2] = [24, 8];
    /// A tempo this near to the host's own, as a share of it, is the host's, less the error of reading it.
    const SAME_TEMPO: f64 = 1e-4;
    let changes = [0.0]
        .into_iter()
        .chain(map.knots.iter().map(|knot| knot.quarters).filter(|&quarters| quarters > 0.0));
    let mut tempos: Vec<(u32, u32)> = changes
        .map(|quarters| {
            let measured_s = map.quarter_s(quarters);
            let mut given_s = map.knots.iter().map(|knot| knot.quarter_s);
            let quarter_s = given_s
                .find(|given_s| (given_s / measured_s - 1.0).abs() < SAME_TEMPO)
                .unwrap_or(measured_s);
            (tick_of(quarters), (1e6 * quarter_s).round() as u32)
        })
        .collect();
    tempos.dedup_by_key(|(_, quarter_us)| *quarter_us);
    let tempos = tempos.into_iter().map(|(tick, quarter_us)| {
        (tick, MetaMessage::Tempo(quarter_us.min(u24::max_value().as_int()).into()))
    });
    let metres = map.bars.iter().enumerate().map(|(n, bar)| {
        let [click, thirty_seconds] = USUAL_CLICK;
        let unit = bar.metre.beat_unit.ilog2() as u8;
        (
            if n == 0 { 0 } else { tick_of(bar.start_quarters) },
            MetaMessage::TimeSignature(bar.metre.beats, unit, click, thirty_seconds),
        )
    });
    tempos.chain(metres).map(|(tick, message)| (tick, TrackEventKind::Meta(message))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::music::tempo_map::{Bar, Knot, Metre};

    #[test]
    fn notes_land_on_the_hosts_bars_and_keep_their_times_across_a_change_of_tempo() {
        let map = TempoMap {
            knots: vec![
                Knot { time_s: 1.2, quarters: 2.0, quarter_s: 0.6 },
                Knot { time_s: 3.6, quarters: 6.0, quarter_s: 0.4 },
            ],
            bars: vec![Bar {
                number: 0,
                start_quarters: 0.0,
                metre: Metre { beats: 3, beat_unit: 4 },
            }],
        };
        let notes = [1.8, 4.8].map(|start_s| MidiNote {
            start_s,
            end_s: start_s + 0.3,
            key: 60,
            velocity: 1.0,
        });
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("notes.mid");
        write_tracks(Output::create(&path).unwrap(), &[(String::new(), notes.into())], &map)
            .unwrap();

        let bytes = std::fs::read(path).unwrap();
        let mut tick = 0;
        let mut starts = Vec::new();
        for event in &Smf::parse(&bytes).unwrap().tracks[0] {
            tick += event.delta.as_int();
            if let TrackEventKind::Midi { message: MidiMessage::NoteOn { .. }, .. }
            | TrackEventKind::Meta(MetaMessage::TimeSignature(3, 2, ..)) = event.kind
            {
                starts.push(tick / 3);
            }
        }
        assert_eq!(starts, [0, 1, 3].map(|bar| bar * u32::from(TICKS_PER_BEAT)));
        assert!((parse(&bytes).unwrap()[2].time_s - 4.8).abs() < 1e-3);
    }
}
