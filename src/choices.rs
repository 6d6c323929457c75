//! One list of an enum's values and names, for menus, flags and files.

/// Gives an enum `ALL` and `NAMES`, in the order of its declaration.
macro_rules! choices {
    ($type:ty: $($variant:ident $name:literal),+) => {
        impl $type {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];
            pub(crate) const NAMES: &[&str] = &[$($name),+];
        }

        const _: () = {
            let mut index = 0;
            $(assert!(<$type>::$variant as usize == index); index += 1;)+
            assert!(index > 1);
        };

        impl $crate::choices::AsNumber for $type {
            fn to_number(self) -> f32 {
                self as usize as f32
            }

            fn from_number(number: f32) -> Self {
                Self::ALL[(number.round() as usize).min(Self::ALL.len() - 1)]
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(Self::NAMES[*self as usize])
            }
        }
    };
}

/// The end of a message about a mistyped name: a likely one from `known`, or nothing.
pub fn suggestion(typed: &str, known: impl Iterator<Item = String>) -> String {
    let scored =
        known.map(|name| (strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase()), name));
    let best = scored.filter(|(likeness, _)| *likeness > 0.8).max_by(|a, b| a.0.total_cmp(&b.0));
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
        Some(number.round() as u8).filter(|&number| number > 0)
    }
}
