//! Settings as numbers and as names, for hosts, menus, flags and files.

use strum::VariantArray;

/// A known name is suggested for a typed one if their Jaro-Winkler similarity is above this.
const LEAST_SIMILARITY: f64 = 0.8;

/// An enum whose values are listed in menus, and stored as their place in the list.
pub trait Choice: VariantArray + Copy + PartialEq {}

impl<T: Choice> AsNumber for T {
    fn to_number(self) -> f32 {
        T::VARIANTS.iter().take_while(|&&variant| variant != self).count() as f32
    }

    fn from_number(number: f32) -> Self {
        T::VARIANTS[(number.round() as usize).min(T::VARIANTS.len() - 1)]
    }
}

/// The end of a message about a mistyped name: a likely one from `known`, or nothing.
pub fn suggestion(typed: &str, known: impl Iterator<Item = String>) -> String {
    let scored =
        known.map(|name| (strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase()), name));
    let best = scored
        .filter(|(similarity, _)| *similarity > LEAST_SIMILARITY)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(String::new(), |(_, name)| format!("; did you mean '{name}'?"))
}

/// A setting's value as the one number that a host or a knob deals in.
pub trait AsNumber: Copy {
    fn to_number(self) -> f32;
    fn from_number(number: f32) -> Self;
}

impl AsNumber for f32 {
    fn to_number(self) -> f32 {
        self
    }

    fn from_number(number: f32) -> Self {
        number
    }
}

impl AsNumber for i8 {
    fn to_number(self) -> f32 {
        self.into()
    }

    fn from_number(number: f32) -> Self {
        number.round() as i8
    }
}

impl AsNumber for bool {
    fn to_number(self) -> f32 {
        self.into()
    }

    fn from_number(number: f32) -> Self {
        number >= 0.5
    }
}

/// 0 stands for `None`.
impl AsNumber for Option<u8> {
    fn to_number(self) -> f32 {
        self.unwrap_or(0).into()
    }

    fn from_number(number: f32) -> Self {
        let number = number.round() as u8;
        (number > 0).then_some(number)
    }
}
