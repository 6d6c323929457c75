//! The audio files that people have.

use std::io::Write;
use std::process::Stdio;

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

const UNTOUCHED: &str = "--bypass --bits 32";

/// The table was made with libsndfile, and with FFmpeg for what that cannot read. Both misread 24 bits
/// in the low three of four bytes, so those two rows are from the bytes. Samples are held to the engine's limit.
#[test]
#[ignore = "needs ../shared"]
fn shared_audio_files_open_with_their_rate_length_and_level() {
    let files = shared("formats/audio");
    let folder = Folder::new();
    let table = std::fs::read_to_string(fixture("audio/shared.csv")).unwrap();
    for row in table.lines().skip(1) {
        let [name, rate_hz, channels, frames, level] = row.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        folder.run(&format!(
            "render \"{}\" out.wav {UNTOUCHED} --channel {channels}",
            files.join(name).display()
        ));
        let (spec, found) = folder.read_wav("out.wav");
        assert_eq!(
            [spec.sample_rate.to_string(), found[0].len().to_string()],
            [rate_hz, frames],
            "{name}"
        );
        let level: f32 = level.parse().unwrap();
        assert!((rms(&found[0]) - level).abs() <= 2e-6 * level.max(1.0), "{name}");
    }
}

#[test]
fn a_compressed_file_is_known_by_its_content_and_loses_its_encoders_padding() {
    let chirp: Vec<f32> = (0..12_000)
        .map(|n| n as f32 / RATE)
        .map(|t| {
            0.5 * (std::f32::consts::TAU * t * (200.0 + 800.0 * t)).sin()
                * (std::f32::consts::PI * t / 0.25).sin()
        })
        .collect();
    let folder = Folder::new();
    for name in
        ["chirp-aac.m4a", "chirp-alac.m4a", "chirp.aifc", "chirp.mp3", "chirp.ogg", "chirp.opus"]
    {
        folder.write("prise n° 1 é.wav", std::fs::read(fixture("audio").join(name)).unwrap());
        let output =
            folder.output(&format!("render \"prise n° 1 é.wav\" \"à moi.wav\" {UNTOUCHED}"));
        assert!(
            output.stderr.is_empty() && difference_db(&folder.samples("à moi.wav"), &chirp) < -24.0,
            "{name}"
        );
    }
}

#[test]
fn an_unfinished_or_cut_file_gives_what_it_holds_with_a_warning() {
    let voice = phrase();
    let folder = Folder::with_input(&phrase());
    let whole = folder.read("in.wav");
    let size_at = whole.len() - 4 * voice.len() - 4;
    let sized = |size: u32| {
        let mut bytes = whole.clone();
        [4, size_at]
            .into_iter()
            .for_each(|at| bytes[at..at + 4].copy_from_slice(&size.to_le_bytes()));
        bytes
    };
    for (bytes, lost) in
        [(sized(0), 0), (sized(u32::MAX), 0), (whole[..whole.len() - 398].to_vec(), 100)]
    {
        folder.write("bad.wav", bytes);
        let output = folder.output(&format!("render bad.wav out.wav {UNTOUCHED}"));
        assert!(output.stderr.starts_with(b"warning: bad.wav: "));
        assert!(folder.samples("out.wav") == voice[..voice.len() - lost]);
    }
    folder.run("render in.wav whole.flac");
    let flac = folder.read("whole.flac");
    folder.write("cut.flac", &flac[..flac.len() * 2 / 3]);
    assert!(
        folder
            .output("render cut.flac out.wav")
            .stderr
            .starts_with(b"warning: cut.flac: it is cut short")
    );
}

/// Mono at 48 kHz, with a header that states its size, or else `stated` bytes.
fn float_file(format: &str, samples: &[f32], stated: Option<u32>) -> Vec<u8> {
    let sound: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    let size = stated.unwrap_or(sound.len() as u32);
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let parts: [&[u8]; _] = match format {
        "aiff" => [
            b"FORM",
            &words(&[size.saturating_add(52)]),
            b"AIFCCOMM\0\0\0\x18\0\x01",
            &words(&[size / 4]),
            b"\0\x20\x40\x0e\xbb\x80\0\0\0\0\0\0fl32\0\0SSND",
            &words(&[size.saturating_add(8), 0, 0]),
            &sound,
        ],
        _ => [
            b"caff\0\x01\0\0desc\0\0\0\0\0\0\0\x20",
            &48_000f64.to_be_bytes(),
            b"lpcm",
            &words(&[1, 4, 1, 1, 32]),
            b"data",
            &words(&[0, size.saturating_add(4), 0]),
            &sound,
        ],
    };
    parts.concat()
}

#[test]
fn float_aiff_and_caf_stay_float_and_lose_nothing_when_unfinished_or_cut() {
    let folder = Folder::new();
    let voice: Vec<f32> = phrase().iter().map(|sample| 20.0 * sample).collect();
    for format in ["aiff", "caf"] {
        for stated in [None, Some(0), Some(4000), Some(u32::MAX)] {
            folder.write("take", float_file(format, &voice, stated));
            let output = folder.output("render take out.wav --bypass");
            assert_eq!(
                output.stderr.starts_with(b"warning: take: "),
                stated.is_some(),
                "{format} {stated:?}"
            );
            assert!(folder.samples("out.wav") == voice, "{format} {stated:?}");
        }
    }
}

#[test]
fn an_mp3_is_read_to_its_end_whatever_length_it_states() {
    let folder = Folder::new();
    let chirp = std::fs::read(fixture("audio/chirp.mp3")).unwrap();
    folder.write("joined.mp3", chirp.repeat(4));
    folder.write("piped.mp3", std::fs::read(fixture("audio/piped.mp3")).unwrap());
    for (name, length_s) in [("joined.mp3", 1.0), ("piped.mp3", 3.0)] {
        folder.run(&format!("render {name} out.wav {UNTOUCHED}"));
        assert!(folder.samples("out.wav").len() >= samples(length_s), "{name}");
    }
}

#[test]
fn a_compressed_file_that_is_cut_short_is_refused_or_warned_of() {
    let folder = Folder::new();
    for name in ["chirp-aac.m4a", "chirp-alac.m4a", "chirp.mp3", "chirp.ogg", "chirp.opus"] {
        let whole = std::fs::read(fixture("audio").join(name)).unwrap();
        folder.write(name, &whole[..whole.len() * 4 / 5]);
        let output = folder.command(&format!("render {name} out.wav")).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(name), "{name}");
    }
}

#[test]
fn a_voice_on_one_side_or_in_opposite_polarity_is_tracked_and_a_channel_can_be_picked() {
    let folder = Folder::new();
    let voice = buzz(0.5, |_| 57.0);
    let quiet = silence(0.5);
    let inverted: Vec<f32> = voice.iter().map(|sample| -sample).collect();
    folder.write_wav("right.wav", 48_000, &[&quiet, &voice]);
    folder.write_wav("opposed.wav", 48_000, &[&voice, &inverted]);
    folder.write_wav("three.wav", 48_000, &[&quiet, &quiet, &voice]);
    for input in ["right.wav", "opposed.wav", "three.wav --channel 3"] {
        assert_near(mean(&hz_between(&folder.track(input), 0.1, 0.45)), 220.0, 0.1);
    }
    folder.refuses("pitch three.wav", "3 channels: pick one with --channel");
    folder.refuses("pitch right.wav --channel 0", "counted from 1");
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let folder = Folder::with_input(&phrase());
    folder.run("render in.wav out.wav");
    let mut child =
        folder.command("render - -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&folder.read("in.wav")).unwrap();
    assert!(child.wait_with_output().unwrap().stdout == folder.read("out.wav"));
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() {
    let folder = Folder::with_input(&phrase());
    folder.write("huge.scl", vec![b'!'; (1 << 20) + 1]);
    folder.refuses("render in.wav out.wav --scl huge.scl", "limit of 1 MB");
    folder.write_wav("slow.wav", 1000, &[&noise(0.1, 0.1)]);
    folder.refuses("render slow.wav out.wav", "1000 Hz");
    // A sparse file: thirteen hours of 8 kHz that take no room.
    folder.write_wav("long.wav", 8000, &[&[0.0]]);
    let mut header = folder.read("long.wav");
    let size_at = header.len() - 8;
    header[size_at..size_at + 4].fill(0xff);
    folder.write("long.wav", header);
    std::fs::File::options()
        .write(true)
        .open(folder.path("long.wav"))
        .unwrap()
        .set_len(13 * 3600 * 8000 * 4)
        .unwrap();
    folder.refuses("stretch --factor 2 long.wav out.wav", "longer than the limit");
}
