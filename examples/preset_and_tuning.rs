//! Loads a preset and a Scala tuning from text: `cargo run --example preset_and_tuning`.

use std::sync::Arc;

use descant::{Engine, Layout, Preset, Settings, Tuning};

const PRESET: &str = "version = 1\nretune = 0\n[voice1]\non = true\ninterval = 5\n";
const JUST_MAJOR: &str = "Just major\n7\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2/1\n";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let preset = Preset::from_text(PRESET)?;
    let mut engine = Engine::new(48_000.0, Layout::Mono, &preset.settings(&Settings::default()))?;
    // A preset may bring a tuning of its own.
    let just_major = Arc::new(Tuning::from_scala(JUST_MAJOR, None)?);
    engine.set_tuning(preset.tuning().or(Some(just_major)));

    // A sawtooth on the piano's E4, which is 14 cents above the just one.
    let mut voice: Vec<f32> =
        (0..24_000).map(|n| 0.2 * ((n as f32 * 329.6 / 48_000.0).fract() - 0.5)).collect();
    engine.process(&mut [&mut voice]);
    println!("tuned to {:.2}", engine.reading().note.ok_or("nothing was sung")?);
    Ok(())
}
