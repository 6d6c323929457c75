//! Each parser, followed by a use of what it accepts, for the property tests and for fuzz/.
//!
//! They return whether the bytes were accepted. Whatever the bytes, none may panic or give sound that is not finite.

use std::io::Cursor;
use std::sync::Arc;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_OPUS;
use symphonia::core::packet::Packet;

use crate::analysis::contour::frame::SungFrame;
use crate::analysis::vowel::Vowel;
use crate::engine::offline::OfflineEngine;
use crate::engine::processor::Layout;
use crate::files::audio::codec::Codec;
use crate::files::audio::reader::open_decoder;
use crate::files::audio::{flac_tags, mp4_edit};
use crate::files::{self, text};
use crate::music::chord_parser::parse_chord;
use crate::music::chord_symbol::{ChartChord, ChordSymbol, chart_text};
use crate::music::score::TimedMessage;
use crate::music::tuning::TuningText;
use crate::offline::perform::{Playback, synthesise};
use crate::project::stored::Loaded;
use crate::settings::patch::Patch;
use crate::settings::{MidiTo, Settings};
use crate::synthesis::homomorphic::{Phase, VocoderOptions};
use crate::take::build::Builder;
use crate::take::context::{LiveSong, SongReader};
use crate::take::curve::Curve;
use crate::take::plan::PlannedTake;
use crate::take::{Take, TakeNote};

const RATE_HZ: f32 = 8000.0;

fn assert_finite(samples: &[f32]) {
    assert!(samples.iter().all(|sample| sample.is_finite()));
}

fn play(mut patch: Patch, score: &[TimedMessage], vowel: Option<Vowel>) {
    patch.settings.voices[0].on = true;
    patch.settings.hold = vowel.is_some();
    let mut engine = OfflineEngine::new(RATE_HZ, Layout::Mono, &patch).expect("a rate in range");
    if let Some(vowel) = vowel {
        engine.hold(vowel);
    }
    engine.play(score);
    let buzz: Vec<f32> = (0..800).map(|n| (n % 37) as f32 / 100.0 - 0.18).collect();
    assert_finite(&engine.whole(&buzz, |_| {})[0]);
}

fn play_a_note(mut patch: Patch, vowel: Option<Vowel>) {
    patch.settings.midi_to = MidiTo::Harmony;
    play(patch, &[TimedMessage { time_s: 0.0, bytes: vec![0x90, 64, 100] }], vowel);
}

/// Any audio file. Its first bytes choose the reader.
fn audio(bytes: &[u8]) -> bool {
    /// A few bytes of a compressed format can stand for hours of silence.
    const ENOUGH_SAMPLES: usize = 1 << 20;
    let Ok((mut spec, mut decoder)) = open_decoder(|| Ok(Cursor::new(bytes.to_vec()))) else {
        return false;
    };
    spec.metadata.stretch(1.5);
    spec.metadata.tags();
    let (mut samples, mut count) = (Vec::new(), 0);
    while count < ENOUGH_SAMPLES && decoder.next(&mut samples).is_ok() && !samples.is_empty() {
        count += samples.len();
    }
    assert!(count.is_multiple_of(spec.channels));
    true
}

fn audio_starting(bytes: &[u8], starts: &[&[u8]]) -> bool {
    starts.iter().any(|start| bytes.starts_with(start)) && audio(bytes)
}

pub fn wav(bytes: &[u8]) -> bool {
    audio_starting(bytes, &[b"RIFF", b"RIFX", b"RF64", b"BW64"])
}

pub fn aiff(bytes: &[u8]) -> bool {
    audio_starting(bytes, &[b"FORM"])
}

pub fn caf(bytes: &[u8]) -> bool {
    audio_starting(bytes, &[b"caff"])
}

pub fn mp3(bytes: &[u8]) -> bool {
    audio_starting(bytes, &[b"ID3", b"\xff"])
}

/// An Opus header and then packets, each after a byte that gives its length. Ogg's checksums would hide the decoder.
pub fn opus(bytes: &[u8]) -> bool {
    let Some((head, mut rest)) = bytes.split_first_chunk::<19>() else { return false };
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_OPUS).with_extra_data((*head).into());
    let Ok((mut codec, _)) = Codec::new(&parameters) else { return false };
    let mut samples = Vec::new();
    while let Some((&length, after)) = rest.split_first() {
        let packet;
        (packet, rest) = after.split_at(after.len().min(length.into()));
        codec.decode(&Packet::new(0, Default::default(), Default::default(), packet), &mut samples);
    }
    true
}

pub fn flac(bytes: &[u8]) -> bool {
    flac_tags::skip_to_sound(&mut Cursor::new(bytes)).is_some()
}

pub fn mp4(bytes: &[u8]) -> bool {
    mp4_edit::audible_s(&mut Cursor::new(bytes)).is_some()
}

/// A scale, and after a `~`, a keyboard map.
pub fn scala(bytes: &[u8]) -> bool {
    let Ok(text) = text::decode(bytes) else { return false };
    let (scl, kbm) =
        text.split_once('~').map_or((&*text, None), |(scl, kbm)| (scl, Some(kbm.into())));
    let Ok(tuning) = files::scala::parse(TuningText { scl: scl.into(), kbm }) else { return false };
    let patch = Patch { tuning: Some(Arc::new(tuning)), ..Patch::default() };
    play(patch.clone(), &[], None);
    play_a_note(patch, None);
    true
}

pub fn preset(bytes: &[u8]) -> bool {
    let preset = text::decode(bytes).and_then(|text| files::preset::Preset::parse(&text));
    preset.map(|preset| play(preset.apply(&Patch::default()), &[], None)).is_ok()
}

pub fn midi(bytes: &[u8]) -> bool {
    let patch = Settings { midi_to: MidiTo::Harmony, ..Settings::default() }.into();
    chord_list(bytes);
    files::midi::parse(bytes).map(|score| play(patch, &score, None)).is_ok()
}

pub fn note_list(bytes: &[u8]) -> bool {
    let note = |first: i32| {
        let frames = vec![SungFrame::new(57.2 + (first / 30) as f32, -20.0); 30];
        TakeNote::unedited(Curve::new(first, frames)).into()
    };
    let mut take = Take { notes: [0, 30, 60, 90, 150, 180].map(note).into(), ..Take::default() };
    let patch = Patch::default();
    let plan =
        |take: &Take| Builder::default().build(take, &patch, LiveSong::default()).plan.into();
    let planned = PlannedTake { take: take.clone().into(), plan: plan(&take) };
    let song = SongReader::new(&planned, &patch, LiveSong::default());
    let is_read = text::decode(bytes)
        .and_then(|text| files::note_list::apply(&text, &mut take, &song, plan))
        .is_ok();
    assert!(take.notes.is_sorted_by(|a, b| a.span().end <= b.span().start));
    is_read
}

/// As text or as MIDI. What is read must come back from its export.
pub fn chord_list(bytes: &[u8]) -> bool {
    let Ok(chords) = files::chord_list::parse(bytes) else { return false };
    let exported = files::chord_list::to_text(&chords);
    let again = files::chord_list::parse(exported.as_bytes()).expect("an export is a list");
    for span in chords.spans() {
        let shown = parse_chord(&chart_text(span.value)).expect("a symbol is a chord");
        let tones = |chord: ChartChord| chord.map(ChordSymbol::notes);
        assert_eq!(tones(shown), tones(span.value));
        assert_eq!(again.at(span.frames.start).map(tones), Some(tones(span.value)));
    }
    true
}

pub fn pitch_track(bytes: &[u8]) -> bool {
    let Ok(rows) = text::decode(bytes).and_then(|text| files::pitch_track::parse(&text)) else {
        return false;
    };
    assert!(rows.is_sorted_by(|a, b| a.0 <= b.0));
    assert!(
        rows.iter().all(
            |(time_s, hz)| time_s.is_finite() && hz.is_none_or(|hz| hz.is_finite() && hz > 0.0)
        )
    );
    true
}

pub fn performance(bytes: &[u8]) -> bool {
    let Ok(performance) = files::performance::parse(bytes) else { return false };
    let style = VocoderOptions {
        phase: Phase::Minimum,
        formant: 1.0,
        reverberation: 0.0,
        extend_highs: false,
    };
    let playback = Playback { rate_hz: RATE_HZ, speed: 1.0, ratio: 1.0, style };
    let mut check = |block: &[Vec<f32>]| {
        assert_finite(&block[0]);
        Ok(())
    };
    synthesise(&performance, playback, &|_, _| {}, &mut check).is_ok()
}

/// The fields of a saved state, as `name=value` with `~` between them.
pub fn state(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let fields = text.split('~').filter_map(|field| field.split_once('='));
    let fields = fields.map(|(name, value)| (name.into(), value.into())).collect();
    let Some(Loaded { stored, dropped, .. }) = Loaded::from_fields(&fields) else { return false };
    play_a_note(Patch { tuning: stored.tuning, ..Patch::default() }, stored.vowel);
    dropped.is_empty()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::TestRunner;

    use super::*;
    use crate::testing::seeded;

    const AWKWARD: &[&[u8]] = &[
        b"",
        b"0",
        b"-",
        b"\n",
        b"/0",
        b"e99",
        b"nan",
        b"99999999999",
        b"\0\0\0\0",
        b"\xff\xff\xff\xff",
    ];

    type Reader = fn(&[u8]) -> bool;

    #[test]
    fn damaged_input_is_refused_or_read_and_never_panics() {
        let readers: [(&str, Reader); _] = [
            ("note_list", note_list),
            ("chord_list", chord_list),
            ("aiff", aiff),
            ("caf", caf),
            ("mp3", mp3),
            ("opus", opus),
            ("wav", wav),
            ("flac", flac),
            ("mp4", mp4),
            ("scala", scala),
            ("preset", preset),
            ("midi", midi),
            ("pitch_track", pitch_track),
            ("performance", performance),
            ("state", state),
        ];
        for (name, read) in readers {
            let seed = std::fs::read(format!(
                "{}/tests/fixtures/seeds/{name}",
                env!("CARGO_MANIFEST_DIR")
            ))
            .unwrap();
            assert!(read(&seed) && !read(&seed[..3]), "{name}");
            let patch = prop_oneof![
                select(AWKWARD).prop_map(<[u8]>::to_vec),
                any::<u8>().prop_map(|byte| vec![byte])
            ];
            let edits = prop::collection::vec(
                (any::<Index>(), prop_oneof![Just(None), (0..40usize).prop_map(Some)], patch),
                1..4,
            );
            let damage = |edits: Vec<(Index, Option<usize>, Vec<u8>)>| {
                let mut bytes = seed.clone();
                for (place, removed, patch) in edits {
                    let start = place.index(bytes.len() + 1);
                    bytes.splice(
                        start..bytes.len().min(start + removed.unwrap_or(patch.len())),
                        patch,
                    );
                }
                read(&bytes);
                Ok(())
            };
            TestRunner::new(seeded(400)).run(&edits, damage).expect(name);
        }
    }
}
