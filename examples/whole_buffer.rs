//! Processes a whole buffer, with the latency removed: `cargo run --example whole_buffer`.

use descant::{Engine, Layout, Settings};

fn main() -> Result<(), descant::BuildError> {
    let mut engine = Engine::new(48_000.0, Layout::Mono, &Settings::default())?;

    // A quarter of a second of silence, then a sawtooth.
    let mut take = vec![0.0; 12_000];
    take.extend((0..24_000).map(|n| 0.2 * ((n as f32 * 216.2 / 48_000.0).fract() - 0.5)));
    let onset = |samples: &[f32]| samples.iter().position(|sample| sample.abs() > 0.05);

    println!("before, the note starts at sample {:?}", onset(&take));
    engine.process_whole(&mut [&mut take]);
    println!("after, at sample {:?}", onset(&take));
    Ok(())
}
