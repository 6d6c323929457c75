//! A host that does everything at random, and one that runs many instances.

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

const RATES_HZ: [f32; 6] = [22_050.0, 44_100.0, 48_000.0, 48_000.0, 96_000.0, 192_000.0];
/// Eight voices and the lead at their loudest, with the output turned up, stay under this.
const BOUND: f32 = 32.0;

/// Returns the host, after `seconds` of audio.
fn soak(mut host: Host, seconds: f64, seed: u64) -> Host {
    let mut dice = Dice(seed);
    let mut saved = vec![host.save()];
    let voice = [phrase(), buzz(1.0, |t| 40.0 + 45.0 * t), noise(0.2, 1.0)].concat();
    let mut input = voice.iter().cycle();
    let mut rate_hz = RATE;
    let mut time_s = 0.0;
    let mut loudest = 0f32;
    host.activate(rate_hz);
    while time_s < seconds {
        match dice.below(400) {
            0 => {
                rate_hz = dice.pick(&RATES_HZ);
                host.deactivate();
                let (inputs, outputs) = dice.pick(&[(1, 1), (1, 2), (2, 2)]);
                host.select_layout(inputs, outputs);
                host.is_offline = dice.below(4) == 0;
                host.activate(rate_hz);
            }
            1 => saved.push(host.save()),
            2 => assert!(host.load(&saved[dice.below(saved.len())])),
            3..=5 => {
                host.player().reset();
                assert_eq!(host.player().allocations, 0, "in a reset at {time_s} s");
            }
            6..=200 => (0..dice.below(6))
                .for_each(|_| host.randomise(dice.below(host.params.len()), &mut dice)),
            301..=305 => host.player().position = dice.pick(&[None, Some(0), Some(1 << 20)]),
            201..=300 => {
                let status = dice.pick(&[0x80, 0x90, 0x90, 0xb0, 0xd0, 0xe0]) + dice.below(2) as u8;
                host.midi([status, dice.below(128) as u8, dice.below(128) as u8]);
            }
            _ => {}
        }
        let most = dice.pick(&[1, 2, 64, 512, 512, MAX_BLOCK + 1]);
        let block: Vec<f32> = input.by_ref().take(dice.below(most)).copied().collect();
        let output = host.block(&block).concat();
        assert!(
            output.iter().all(|sample| sample.abs() < BOUND),
            "{} at {time_s} s",
            peak(&output)
        );
        // In a debug build the framework logs an empty block.
        let is_logged = cfg!(debug_assertions) && block.is_empty();
        assert!(is_logged || host.player().allocations == 0, "allocated at {time_s} s");
        time_s += block.len() as f64 / f64::from(rate_hz);
        loudest = loudest.max(peak(&output));
        if host.take_restarts() > 0 {
            host.activate(rate_hz);
        }
    }
    assert!(loudest > 0.1);
    assert!(host.load(&saved[0]));
    host
}

/// Sings one note for `seconds`, with no reset. Its pitch and phase at the end must be as at the start.
fn assert_steady(mut host: Host, seconds: usize) {
    host.deactivate();
    host.select_layout(1, 1);
    host.activate(RATE);
    // 225 Hz is sung and 220 Hz comes out, so both repeat every second.
    let second: Vec<f32> = (0..48_000)
        .map(|n| {
            (1..12)
                .map(|k| {
                    0.1 / k as f32
                        * (std::f32::consts::TAU * (225 * k * n % 48_000) as f32 / RATE).sin()
                })
                .sum()
        })
        .collect();
    let sing = |host: &mut Host| {
        second.chunks(4000).flat_map(|block| host.block(block).swap_remove(0)).collect::<Vec<f32>>()
    };
    for _ in 0..2 {
        sing(&mut host);
    }
    let first = sing(&mut host);
    let last = (3..seconds).map(|_| sing(&mut host)).last().unwrap();
    assert_near(pitch_near(&last, 0.5), 57.0, 0.002);
    // The harmonics keep their phases against each other: some shift in time matches the start.
    let mismatch_db = (0..220)
        .map(|shift| difference_db(&last[shift..shift + 4800], &first[..4800]))
        .fold(0.0, f32::min);
    assert!(mismatch_db < -28.0, "{mismatch_db} dB");

    host.set(&[("Correction", "0")]);
    for _ in 0..2 {
        sing(&mut host);
    }
    let neutral = sing(&mut host);
    let latency = host.latency();
    assert!(
        rms(&neutral) > 0.05
            && (pitch_near(&neutral[latency..], 0.5) - pitch_near(&second, 0.5)).abs() < 0.002
    );
}

/// `cargo xtask soak` sets the length to an hour.
#[test]
fn random_use_gives_bounded_sound_with_no_allocation_and_no_drift() {
    let seconds = std::env::var("DESCANT_SOAK_S").map_or(40, |text| text.parse().unwrap());
    // The built library has an allocator of its own, so allocations are counted in the linked copy.
    in_both_formats(|format| {
        assert_steady(soak(Host::new(format), seconds as f64, 1), seconds / 4)
    });
    soak(Host::linked(), seconds as f64, 2);
}

#[test]
fn sixteen_instances_on_four_threads_each_sound_as_one_alone() {
    in_both_formats(|format| {
        let input = phrase();
        let start = |n: usize| {
            let mut host = Host::new(format);
            host.set(&[
                ("Voice 1 On", "On"),
                ("Pitch Drift", "20"),
                ("Mode", ["Studio", "Live"][n % 2]),
            ]);
            host.activate(RATE);
            host
        };
        let alone = [0, 1].map(|n| {
            let mut host = start(n);
            input.chunks(256).map(|block| host.block(block)).collect::<Vec<_>>()
        });
        let mut hosts: Vec<Host> = (0..16).map(start).collect();
        let mut players: Vec<_> = hosts.iter_mut().map(Host::lend_player).collect();
        std::thread::scope(|scope| {
            for group in players.chunks_mut(4) {
                scope.spawn(|| {
                    for (place, block) in input.chunks(256).enumerate() {
                        for (n, player) in group.iter_mut().enumerate() {
                            assert!(player.block(block) == alone[n % 2][place]);
                        }
                    }
                });
            }
        });
        hosts.iter_mut().zip(players).for_each(|(host, player)| host.return_player(player));
    });
}
