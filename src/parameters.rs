//! The host's parameters: one for each control.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::engine::controls::{Control, Kind, Unit};
use crate::engine::settings::Settings;

/// The version of the saved state's format, and the field that holds it.
pub const STATE_VERSION: u32 = 1;
pub const VERSION_FIELD: &str = "format_version";

pub enum HostParam {
    Float(FloatParam, Unit),
    Int(IntParam),
    Bool(BoolParam),
}

impl HostParam {
    fn new(control: Control) -> Self {
        let (name, default, kind) = (control.name(), control.default_value(), control.spec.kind);
        match kind {
            Kind::Number { min, max, unit } => {
                // Short times matter most, so they get more of the travel.
                let range = if unit == Unit::Ms {
                    FloatRange::Skewed { min, max, factor: 0.5 }
                } else {
                    FloatRange::Linear { min, max }
                };
                let suffix = unit.suffix();
                let param = FloatParam::new(name, default, range)
                    .with_step_size(0.1f32.powi(unit.decimals() as i32))
                    .with_unit(suffix)
                    .with_value_to_string(Arc::new(move |value| {
                        kind.display(value).trim_end_matches(suffix).into()
                    }))
                    .with_string_to_value(Arc::new(move |text| kind.parse(text).ok()));
                Self::Float(param, unit)
            }
            Kind::Toggle => {
                let param = BoolParam::new(name, default > 0.0);
                Self::Bool(if control.spec.id == "bypass" { param.make_bypass() } else { param })
            }
            Kind::Choice(_) | Kind::Interval => {
                let (min, max) = kind.range();
                let param = IntParam::new(
                    name,
                    default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |value| kind.display(value as f32)))
                .with_string_to_value(Arc::new(move |text| {
                    kind.parse(text).ok().map(|value| value as i32)
                }));
                Self::Int(param)
            }
        }
    }

    fn value(&self) -> f32 {
        match self {
            // Rounded, so that it is the very number that a flag with the same text gives.
            Self::Float(param, unit) => unit.round(param.value()),
            Self::Int(param) => param.value() as f32,
            Self::Bool(param) => param.value().into(),
        }
    }

    fn as_ptr(&self) -> ParamPtr {
        match self {
            Self::Float(param, _) => param.as_ptr(),
            Self::Int(param) => param.as_ptr(),
            Self::Bool(param) => param.as_ptr(),
        }
    }
}

pub struct Parameters {
    params: Box<[(Control, HostParam)]>,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { params: Control::all().map(|control| (control, HostParam::new(control))).collect() }
    }
}

impl Parameters {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (control, param) in &self.params {
            control.set(&mut settings, param.value());
        }
        settings
    }
}

// SAFETY: the pointers are into `params`, a boxed slice that is never changed and lives as long as `self`.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let group = |control: &Control| {
            control.voice.map_or(String::new(), |voice| format!("Voice {}", voice + 1))
        };
        self.params
            .iter()
            .map(|(control, param)| (control.id(), param.as_ptr(), group(control)))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        BTreeMap::from([(VERSION_FIELD.into(), STATE_VERSION.to_string())])
    }
}
