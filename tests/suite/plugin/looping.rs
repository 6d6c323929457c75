//! A loop that wraps in the middle of a host's block.

use crate::support::host::*;
use crate::support::signals::*;
use crate::support::*;

/// The take that two turns of a loop leave, in blocks of `block_size`, with a value automated late in each.
fn captured_in_a_loop(format: Format, block_size: usize) -> serde_json::Value {
    // Long blocks wrap at their 1000th and their 2000th sample, and short ones at their ends.
    let turn = &tune(&[60.3, 64.2, 55.1])[..12 * MAX_BLOCK + 1000];
    let start = samples(8.0) as i64;
    let mut host = Host::new(format);
    host.set(&[("Capture", "On")]);
    host.activate(RATE);
    host.player().position = Some(start);
    host.player().cycle = Some(start..start + turn.len() as i64);
    let automated = host.id("Voice 7 Scoop");
    for (count, block) in [turn, turn, &turn[..MAX_BLOCK]].concat().chunks(block_size).enumerate() {
        let value = Event::Param(automated, (count % 2) as f64);
        host.player().events_in.push((block.len() as u32 * 3 / 4, value));
        host.block(block);
    }
    host.player().position = None;
    host.render(&silence(0.1));
    host.save_json()["fields"]["take"].clone()
}

#[test]
fn the_same_notes_are_captured_wherever_in_a_block_the_loop_wraps() {
    in_both_formats(|format| {
        let wanted = captured_in_a_loop(format, 8);
        assert!(wanted.is_string());
        assert!(captured_in_a_loop(format, MAX_BLOCK) == wanted);
    });
}
