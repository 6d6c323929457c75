//! The editor in a real window. These move the pointer, so they run only when asked, under Xvfb: see `.ci/run`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::program::Folder;
use crate::support::screen::*;
use crate::support::signals::*;
use crate::support::*;

const USUAL: [f32; 2] = [1120.0, 700.0];
const FIRST_VOICE: [f32; 2] = [800.0, 110.0];
const NOTES_VIEW: [f32; 2] = [100.0, 84.0];
const ROLL_CORNER: [f32; 2] = [53.0, 130.0];
const RETUNE_KNOB: [f32; 2] = [125.0, 590.0];
/// On Windows each automated block posts a message, and painting waits for them all. So audio keeps near real time there.
const BLOCK_PAUSE: Duration = Duration::from_millis(if cfg!(windows) { 4 } else { 0 });

/// On a scaled screen, the window and the picture can disagree in size, and clicks then miss.
#[test]
#[ignore = "needs a screen of its own"]
fn at_every_scale_the_picture_fills_the_window_and_clicks_land() {
    in_both_formats(|format| {
        // On Windows the scale is the screen's, whatever the host says.
        for scale in [1.0, 1.5, 2.0].into_iter().take(if cfg!(windows) { 1 } else { 3 }) {
            let mut host = Host::new(format);
            let screen = Screen::open(&mut host, scale);
            screen.until(&mut host, "the scaled size", |screen, host| {
                screen.size(host) == USUAL.map(|side| (side * scale) as u32)
            });
            screen.until_filled(&mut host);
            screen.click(&mut host, Button::Left, FIRST_VOICE);
            screen.until(&mut host, "the click", |_, host| host.shown("Voice 1 On") == "On");
            screen.close(&mut host);
        }
    });
}

#[test]
#[ignore = "needs a screen of its own"]
fn typed_keys_reach_the_editor_though_the_host_takes_the_focus() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let screen = Screen::open(&mut host, 1.0);
        screen.until_filled(&mut host);
        screen.click(&mut host, Button::Right, RETUNE_KNOB);
        screen.take_focus();
        screen.idle(&mut host, 400);
        screen.type_keys("120\n");
        screen.until(&mut host, "the typed value", |_, host| host.shown("Retune") == "120 ms");
        screen.close(&mut host);
    });
}

#[test]
#[ignore = "needs a screen of its own"]
fn the_space_bar_reaches_the_host_and_undo_does_not() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let screen = Screen::open(&mut host, 1.0);
        screen.until_filled(&mut host);
        screen.click(&mut host, Button::Left, FIRST_VOICE);
        screen.until(&mut host, "the click", |_, host| host.shown("Voice 1 On") == "On");
        screen.press(&[CONTROL, Z]);
        screen.until(&mut host, "the undo", |_, host| host.shown("Voice 1 On") == "Off");
        screen.press(&[SPACE]);
        screen.idle(&mut host, 400);
        assert_eq!(screen.keys_received(), [CONTROL, SPACE]);
        screen.close(&mut host);
    });
}

#[test]
#[ignore = "needs a screen of its own"]
fn closing_the_editor_in_the_middle_of_a_drag_ends_the_gesture() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let screen = Screen::open(&mut host, 1.0);
        screen.until_filled(&mut host);
        screen.start_drag(&mut host, RETUNE_KNOB, [RETUNE_KNOB[0], RETUNE_KNOB[1] - 40.0]);
        screen.until(&mut host, "the gesture", |_, host| host.instance.open_gestures() == 1);
        host.instance.close_editor();
        screen.end_drag();
        assert_eq!(host.instance.open_gestures(), 0);
    });
}

#[test]
#[ignore = "needs a screen of its own"]
fn the_size_is_saved_with_the_project() {
    in_both_formats(|format| {
        let mut first = Host::new(format);
        let mut second = Host::new(format);
        let screen = Screen::open(&mut first, 1.0);
        screen.until_filled(&mut first);
        screen.resize(&mut first, [1300.0, 800.0]);
        screen.close(&mut first);
        assert!(second.load(&first.save()));
        let screen = Screen::open(&mut second, 1.0);
        screen.until_filled(&mut second);
        assert_eq!(screen.size(&mut second), [1300, 800]);
        screen.close(&mut second);
    });
}

/// Reopening an editor while audio runs is a common way for a plugin to crash its host.
#[test]
#[ignore = "needs a screen of its own"]
fn several_editors_open_and_close_fifty_times_while_audio_runs() {
    in_both_formats(|format| {
        let voice = buzz(0.5, |_| 56.7);
        let stop = AtomicBool::new(false);
        let mut hosts = [(); 3].map(|()| Host::new(format));
        let mut players = hosts.each_mut().map(|host| {
            host.activate(RATE);
            host.lend_player()
        });
        std::thread::scope(|scope| {
            let audio = scope.spawn(|| {
                while !stop.load(Relaxed) {
                    for player in &mut players {
                        let output: Vec<f32> = voice
                            .chunks(500)
                            .inspect(|_| std::thread::sleep(BLOCK_PAUSE))
                            .flat_map(|block| player.block(block).swap_remove(0))
                            .collect();
                        assert_near(pitch_near(&output, 0.4), 57.0, 0.02);
                    }
                    std::thread::sleep(Duration::from_millis(20));
                }
            });
            let cycled = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                let mut screens = [None, None, None];
                for round in 0..53 {
                    let host = &mut hosts[round % 3];
                    let screen = &mut screens[round % 3];
                    if let Some(open) = screen.take() {
                        Screen::close(open, host);
                    }
                    if round < 50 {
                        let open = screen.insert(Screen::open(host, 1.0));
                        // Most are closed again before they have drawn anything.
                        if round % 4 == 0 {
                            open.until_filled(host);
                        }
                    }
                }
            }));
            stop.store(true, Relaxed);
            audio.join().unwrap();
            cycled.unwrap();
        });
        hosts.iter_mut().zip(players).for_each(|(host, player)| host.return_player(player));
    });
}

/// Run by `cargo xtask screenshot`, which says where to save it, and at what size.
#[test]
#[ignore = "needs a screen of its own"]
fn the_demo_phrase_is_drawn() {
    let folder = Folder::new();
    let mut host = Host::new(Format::Clap);
    let setting = |name: &str| std::env::var(format!("DESCANT_SCREENSHOT_{name}")).ok();
    let number = |name, usual| setting(name).map_or(usual, |text| text.parse().unwrap());
    folder.run("demo");
    host.set(&[
        ("Scale", "Major"),
        ("Formant", "1.5"),
        ("Voice 1 On", "On"),
        ("Voice 3 On", "On"),
        ("Voice 3 Level", "-12"),
        ("Voice 2 On", "On"),
        ("Voice 2 Level", "-15"),
    ]);
    host.activate(RATE);
    let screen = Screen::open(&mut host, number("SCALE", 1.0));
    screen.point([0.0, 0.0]);
    screen.until_filled(&mut host);
    screen.resize(&mut host, [number("WIDTH", USUAL[0]), number("HEIGHT", USUAL[1])]);
    for block in span(&folder.samples("demo-before.wav"), 0.0, 5.7).chunks(2400) {
        host.block(block);
        screen.idle(&mut host, 50);
    }
    screen.idle(&mut host, 150);
    let picture = screen.picture();
    let left_half = picture
        .pixels
        .chunks(picture.width)
        .take(picture.height / 2)
        .flat_map(|row| &row[200..picture.width / 2]);
    assert!(
        left_half
            .filter(|&&[red, green, blue]| red > 240 && (165..195).contains(&green) && blue < 90)
            .count()
            > 100,
        "the lead's line is missing"
    );
    if let Some(path) = setting("PATH") {
        picture.save(path.as_ref());
    }
    screen.close(&mut host);
}

/// Run by `cargo xtask screenshot` too. `DESCANT_SCREENSHOT_TAKE` names a mono 48 kHz WAV in place of the demo phrase.
#[test]
#[ignore = "needs a screen of its own"]
fn a_take_is_captured_and_edited_in_the_window() {
    in_both_formats(|format| {
        let folder = Folder::new();
        let mut host = Host::new(format);
        let setting = |name: &str| std::env::var(format!("DESCANT_SCREENSHOT_{name}")).ok();
        folder.run("demo");
        let voice = folder.samples(&setting("TAKE").unwrap_or("demo-before.wav".into()));
        host.set(&[
            ("Capture", "On"),
            ("Voice 1 On", "On"),
            ("Scale", "Major"),
            ("Key", &setting("KEY").unwrap_or("C".into())),
        ]);
        host.activate(RATE);
        let play = |host: &mut Host| {
            host.player().position = Some(0);
            let output = host.render(&voice).swap_remove(0);
            host.set(&[("Capture", "Off")]);
            host.player().position = None;
            host.render(&silence(0.1));
            output
        };
        play(&mut host);
        let screen =
            Screen::open(&mut host, setting("SCALE").map_or(1.0, |text| text.parse().unwrap()));
        screen.until_filled(&mut host);
        let before = play(&mut host);
        let state = host.save_json();
        host.until_dirty();
        screen.click(&mut host, Button::Left, NOTES_VIEW);
        screen.click(&mut host, Button::Left, ROLL_CORNER);
        // The keys are the editor's only once it has drawn a frame, which is slow in software.
        screen.idle(&mut host, 800);
        for keys in [&[RIGHT][..], &[RIGHT], &[UP]] {
            screen.press(keys);
            screen.idle(&mut host, 200);
        }
        screen.until(&mut host, "the edit", |_, host| {
            host.save_json()["fields"]["take"] != state["fields"]["take"]
        });
        host.until_dirty();
        assert!(
            screen.keys_received().is_empty() && difference_db(&play(&mut host), &before) > -30.0
        );
        screen.press(&[CONTROL, Z]);
        if let Some(path) = setting("PATH") {
            let zooms = setting("ZOOMS").map_or(2, |text| text.parse().unwrap());
            (0..zooms).for_each(|_| screen.press(&[I]));
            screen.idle(&mut host, 800);
            screen.picture().save(path.as_ref());
        }
        screen.close(&mut host);
    });
}
