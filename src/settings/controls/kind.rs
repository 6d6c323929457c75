//! The kinds of value that a control holds, and how each is written and read.

use crate::choices::{AsNumber, suggestion};
use crate::music::interval::Interval;
use crate::music::scale::Key;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Percent,
    Ms,
    Semitones,
    Cents,
    Hz,
    Db,
    Pan,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number { min: f32, max: f32, unit: Unit },
    Toggle,
    Choice(&'static [&'static str]),
    Interval,
}

impl Unit {
    /// What follows the number.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Percent => " %",
            Self::Ms => " ms",
            Self::Semitones => " st",
            Self::Cents => " cents",
            Self::Hz => " Hz",
            Self::Db => " dB",
            Self::Pan => "",
        }
    }

    /// The digits after the point that a host or a knob can set.
    fn decimals(self) -> usize {
        match self {
            Self::Percent | Self::Pan | Self::Ms | Self::Cents => 0,
            Self::Db | Self::Hz => 1,
            Self::Semitones => 2,
        }
    }

    pub fn step(self) -> f32 {
        0.1f32.powi(self.decimals() as i32)
    }

    pub fn round(self, value: f32) -> f32 {
        let scale = 10f32.powi(self.decimals() as i32);
        // Adding zero turns -0 into 0.
        (value * scale).round() / scale + 0.0
    }

    fn parse(self, text: &str) -> Option<f32> {
        let text = text.to_lowercase().replace('−', "-");
        let text = text.trim_end_matches(&self.suffix().trim().to_lowercase()).trim();
        let number = |text: &str| text.trim().parse().ok().filter(|value: &f32| value.is_finite());
        match (self, text) {
            (Self::Pan, "c" | "centre" | "center") => Some(0.0),
            (Self::Pan, _) if text.contains('l') => {
                number(text.trim_matches('l')).map(|value| -value)
            }
            (Self::Pan, _) => number(text.trim_matches('r')),
            _ => number(text),
        }
    }
}

impl Kind {
    pub fn range(&self) -> (f32, f32) {
        match *self {
            Self::Number { min, max, .. } => (min, max),
            Self::Toggle => (0.0, 1.0),
            Self::Choice(names) => (0.0, (names.len() - 1) as f32),
            Self::Interval => ((-Interval::MAX_STEPS).into(), Interval::MAX_STEPS.into()),
        }
    }

    /// As a host or the editor shows it.
    pub fn display(&self, value: f32) -> String {
        match *self {
            Self::Number { min, unit, .. } => {
                let value = unit.round(value);
                let decimals = unit.decimals();
                let suffix = unit.suffix();
                match unit {
                    Unit::Pan if value == 0.0 => "Centre".into(),
                    Unit::Pan => format!("{} {}", value.abs(), if value < 0.0 { 'L' } else { 'R' }),
                    _ if min < 0.0 && value > 0.0 => format!("+{value:.decimals$}{suffix}"),
                    _ => format!("{value:.decimals$}{suffix}"),
                }
            }
            Self::Toggle => if bool::from_number(value) { "On" } else { "Off" }.into(),
            Self::Choice(names) => names[(value.round() as usize).min(names.len() - 1)].into(),
            Self::Interval => Interval::from_number(value).to_string(),
        }
    }

    /// As it is typed after a flag.
    pub fn spell(&self, value: f32) -> String {
        match *self {
            Self::Number { .. } => value.to_string(),
            Self::Interval => format!("{:+}", Interval::from_number(value).count()),
            _ if Key::parse(&self.display(value)).is_some() => self.display(value),
            _ => self.display(value).to_lowercase().replace(' ', "-"),
        }
    }

    /// The values that it takes, in words.
    pub fn describe(&self) -> String {
        match *self {
            Self::Number { min, max, unit } => format!("{min} to {max}{}", unit.suffix()),
            Self::Interval => {
                "-15 to +15, where +3 is a third above, -8 an octave below and +1 a unison".into()
            }
            _ => self.spellings().collect::<Vec<_>>().join(", "),
        }
    }

    /// Every value of a choice or a toggle, as it is typed.
    pub fn spellings(&self) -> impl Iterator<Item = String> {
        (0..=self.range().1 as u8).map(|value| self.spell(value.into()))
    }

    /// Reads what [`Self::display`] and [`Self::spell`] write. The error says what is allowed.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        let text = text.trim();
        let value = match *self {
            Self::Number { min, max, unit } => {
                unit.parse(text).filter(|value| (min..=max).contains(value))
            }
            Self::Interval => Interval::parse(text).map(Interval::to_number),
            Self::Toggle => match text.to_lowercase().as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Self::Choice(names) => {
                let plain = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
                let wanted = match plain(text).as_str() {
                    "ionian" => "major".into(),
                    "aeolian" | "naturalminor" => "minor".into(),
                    other => Key::parse(text).map_or(other.into(), |key| plain(&key.to_string())),
                };
                names.iter().position(|name| plain(name) == wanted).map(|index| index as f32)
            }
        };
        value.ok_or_else(|| {
            let hint = if let Self::Choice(_) = self {
                suggestion(text, self.spellings())
            } else {
                String::new()
            };
            format!("expected {}{hint}", self.describe())
        })
    }
}
