//! Reads the pitch and the chosen notes as the engine runs: `cargo run --example read_notes`.

use descant::{Engine, Layout, Scale, Settings};

const RATE_HZ: f32 = 48_000.0;

fn main() -> Result<(), descant::BuildError> {
    let mut settings = Settings::default();
    settings.scale = Scale::Major;
    settings.voices[0].on = true; // a third above
    let mut engine = Engine::new(RATE_HZ, Layout::Mono, &settings)?;

    // Half a second of a sawtooth, 30 cents under A3.
    let mut voice: Vec<f32> =
        (0..24_000).map(|n| 0.2 * ((n as f32 * 216.2 / RATE_HZ).fract() - 0.5)).collect();
    for block in voice.chunks_mut(4800) {
        engine.process(&mut [block]);
        let reading = engine.reading();
        if let (Some(sung), Some(note), Some(third)) =
            (reading.sung, reading.note, reading.harmony[0])
        {
            println!("sung {sung:.2}, tuned to {note}, third at {third:.2}");
        }
    }
    Ok(())
}
