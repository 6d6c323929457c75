//! A soft tone for a note that is moved while the host is stopped, and there is no voice to hear it on.

use std::f32::consts::TAU;

use crate::dsp::math::slew;

const LEVEL: f32 = 0.08;
const LENGTH_S: f32 = 0.35;
const FADE_S: f32 = 0.02;

#[derive(Default)]
pub struct Audition {
    hz: f32,
    left_s: f32,
    gain: f32,
    phase: f32,
}

impl Audition {
    pub fn start(&mut self, hz: f32) {
        (self.hz, self.left_s) = (hz, LENGTH_S);
    }

    pub fn add_to(&mut self, channels: &mut [&mut [f32]], rate_hz: f32) {
        for n in 0..channels.first().map_or(0, |channel| channel.len()) {
            if self.left_s <= 0.0 && self.gain == 0.0 {
                return;
            }
            self.left_s -= 1.0 / rate_hz;
            self.gain = slew(self.gain, (self.left_s > 0.0).into(), 1.0 / (FADE_S * rate_hz));
            self.phase = (self.phase + TAU * self.hz / rate_hz) % TAU;
            // The second harmonic lets small speakers give a bass's pitch.
            let sample = LEVEL * self.gain * (self.phase.sin() + 0.4 * (2.0 * self.phase).sin());
            channels.iter_mut().for_each(|channel| channel[n] += sample);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tone_has_its_pitch_and_ends() {
        let (mut audition, mut samples) = (Audition::default(), [0.0; 8000]);
        audition.start(220.0);
        audition.add_to(&mut [&mut samples], 8000.0);
        let cycles =
            samples[400..2400].array_windows().filter(|[a, b]| *a < 0.0 && *b >= 0.0).count();
        assert!(cycles == 55 && samples[4000..] == [0.0; 4000], "{cycles}");
    }
}
