//! The host's parameters, one for each control, and what else a project keeps.

mod handoff;
pub mod stored;

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::prelude::*;

use self::handoff::Handoff;
use self::stored::Stored;
use crate::engine::controls::{Control, Kind, Unit};
use crate::engine::settings::Settings;
use crate::music::tuning::Tuning;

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
    pub tuning: Handoff<Tuning>,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            params: Control::all().map(|control| (control, HostParam::new(control))).collect(),
            tuning: Handoff::default(),
        }
    }
}

impl Parameters {
    pub fn param(&self, control: Control) -> &HostParam {
        let found = self.params.iter().find(|(known, _)| *known == control);
        found.map_or_else(|| unreachable!("every control has a parameter"), |(_, param)| param)
    }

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
        Stored { tuning: self.tuning.get() }.to_fields()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(stored) = Stored::from_fields(fields) {
            self.tuning.set(stored.tuning);
        }
    }
}
