//! The audio files that Descant writes, one or many.

use hound::SampleFormat::{Float, Int};
use hound::WavSpec;

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;

const CD: WavSpec =
    WavSpec { channels: 2, sample_rate: 44_100, bits_per_sample: 16, sample_format: Int };

#[test]
fn the_extension_and_bits_choose_the_format() {
    let folder = Folder::with_input(&phrase());
    for (bits, format) in [(8, Int), (16, Int), (24, Int), (32, Float)] {
        folder.run(&format!("render in.wav out.wav --bits {bits} --bypass"));
        let (spec, found) = folder.read_wav("out.wav");
        assert_eq!((spec.bits_per_sample, spec.sample_format), (bits, format));
        assert!(difference_db(&found[0], &phrase()) < 30.0 - 6.0 * f32::from(bits));
    }
    folder.refuses("render in.wav out.mp3", "writes .wav and .flac");
    folder.refuses("render in.wav out.flac --bits 32", "FLAC takes --bits 8, 16 or 24");
}

#[test]
fn untouched_audio_goes_through_flac_and_back_with_no_dither() {
    let folder = Folder::new();
    for sample_rate in [44_100, 192_000] {
        folder.write_wav_as(
            "in.wav",
            WavSpec { sample_rate, ..CD },
            &[&phrase(), &noise(1.0, 0.9)],
        );
        folder.run("render in.wav out.FLAC --bypass");
        folder.run("render out.FLAC back.wav --bypass");
        assert!(folder.read("out.FLAC").starts_with(b"fLaC"));
        assert!(folder.read_wav("back.wav") == folder.read_wav("in.wav"));
    }
}

#[test]
fn integer_output_that_would_clip_is_lowered_whole_with_its_stems() {
    let loud: Vec<f32> = buzz(0.3, |_| 57.0).iter().map(|sample| 8.0 * sample).collect();
    let folder = Folder::with_input(&loud);
    folder.run("render in.wav float.wav --harmony=+3");
    let output = folder.output("render in.wav out.wav --harmony=+3 --bits 16 --stems stems");
    let float = folder.read_wav("float.wav").1.concat();
    let out = folder.read_wav("out.wav").1.concat();
    let gain = peak(&out) / peak(&float);
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains(&format!("lowered by {:.1} dB", -db(gain)))
    );
    let [lead, voice] =
        ["stems/lead.wav", "stems/voice1.wav"].map(|name| folder.read_wav(name).1.concat());
    let sum: Vec<f32> = lead.iter().zip(voice).map(|(lead, voice)| lead + voice).collect();
    let wanted: Vec<f32> = float.iter().map(|sample| gain * sample).collect();
    assert!(
        peak(&out) < 0.99
            && difference_db(&out, &wanted) < -80.0
            && difference_db(&out, &sum) < -80.0
    );
}

#[test]
fn markers_loops_tempo_and_tags_are_kept_and_follow_a_stretch() {
    let folder = Folder::new();
    folder.write("in.wav", std::fs::read(crate::support::fixture("audio/meta.wav")).unwrap());
    let chunk = |file: &str, name: &str| {
        let bytes = folder.read(file);
        let body = bytes.windows(4).rposition(|found| found == name.as_bytes()).unwrap() + 8;
        bytes[body..][..u32::from_le_bytes(bytes[body - 4..body].try_into().unwrap()) as usize]
            .to_vec()
    };
    folder.run("render in.wav out.wav --harmony=+3");
    for name in ["cue ", "smpl", "acid", "iXML", "LIST"] {
        assert_eq!(chunk("out.wav", name), chunk("in.wav", name), "{name}");
    }
    folder.run("render in.wav out.flac");
    assert!(folder.read("out.flac").windows(10).any(|tag| tag == b"TITLE=Take"));
    folder.run("stretch --factor 2 in.wav long.wav");
    assert_eq!(chunk("long.wav", "cue ")[24..], 2000u32.to_le_bytes());
    assert_eq!(chunk("long.wav", "acid")[20..], 60f32.to_le_bytes());
}

#[test]
fn a_broadcast_wav_keeps_its_time_reference() {
    let folder = Folder::with_input(&phrase());
    let mut bext = vec![0; 602];
    bext[338..346].copy_from_slice(&172_800_123u64.to_le_bytes());
    let plain = folder.read("in.wav");
    let chunk = [&b"bext"[..], &602u32.to_le_bytes(), &bext].concat();
    let size = ((plain.len() + chunk.len() - 8) as u32).to_le_bytes();
    folder.write("take.wav", [b"RIFF", &size, b"WAVE", &chunk[..], &plain[12..]].concat());
    for (name, wanted) in [("out.wav", &chunk[..]), ("out.flac", b"TIME_REFERENCE=172800123")] {
        folder.run(&format!("render take.wav {name}"));
        assert!(folder.read(name).windows(wanted.len()).any(|part| part == wanted), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_an_interrupt_or_a_kill_leaves_the_earlier_file() {
    use std::process::Command;

    let folder = Folder::with_input(&phrase().repeat(60));
    for name in ["out.wav", "out.flac"] {
        folder.write(name, "earlier");
        // A limit on the size of files fails a write, as a full disk does.
        let script = format!("trap '' XFSZ; ulimit -f 100; exec \"$0\" render in.wav {name}");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_descant")])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert!(output.stderr.starts_with(format!("error: cannot write {name}").as_bytes()));
        assert_eq!(folder.read(name), b"earlier");
    }
    for (signal, drafts_left) in [("INT", 0), ("TERM", 0), ("KILL", 1)] {
        let mut command = folder.command("render in.wav out.wav --harmony=+3,+5,-4,-8");
        // SAFETY: `signal` may be called between fork and exec. A runner may have left these ignored.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                [libc::SIGINT, libc::SIGHUP]
                    .into_iter()
                    .for_each(|signal| _ = libc::signal(signal, libc::SIG_DFL));
                Ok(())
            });
        }
        let mut child = command.spawn().unwrap();
        while folder.names().len() == 3 && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!(
            (folder.read("out.wav"), folder.names().len()),
            (b"earlier".into(), 3 + drafts_left),
            "{signal}"
        );
    }
}

#[test]
fn one_bad_file_does_not_stop_a_batch() {
    let folder = Folder::with_input(&phrase());
    folder.run("render in.wav take.2.flac --bypass");
    folder.write("bad.wav", "not audio");
    for command in ["render --key D --scale major", "restore", "stretch --factor 1.2"] {
        let output = folder
            .command(&format!("{command} bad.wav in.wav take.2.flac --out-dir done"))
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success()
                && message.contains("cannot read bad.wav")
                && message.contains("1 of 3 files failed")
        );
        for (input, alone) in [("in.wav", "alone.wav"), ("take.2.flac", "alone.flac")] {
            folder.run(&format!("{command} {input} {alone}"));
            assert!(folder.read(alone) == folder.read(&format!("done/{input}")));
        }
    }
}

#[test]
fn a_batch_never_writes_over_an_input_or_another_output() {
    let folder = Folder::with_input(&phrase());
    folder.write("in.aif", folder.read("in.wav"));
    folder.refuses("render in.wav --out-dir .", "is also an input");
    folder.refuses("render in.wav in.aif --out-dir done", "would both be written");
    folder.refuses("render in.wav in.aif out.wav", "--out-dir");
    folder.refuses("render in.wav", "no output was named");
}
