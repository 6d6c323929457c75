//! One control as the framework's kind of parameter.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use crate::settings::controls::{Control, Kind, Unit};

pub enum HostParam {
    Float(FloatParam, Unit),
    Int(IntParam),
    Bool(BoolParam),
}

impl HostParam {
    pub fn new(control: Control) -> Self {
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
                    .with_step_size(unit.step())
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

    pub fn value(&self) -> f32 {
        match self {
            // Rounded, so that it is the very number that a flag with the same text gives.
            Self::Float(param, unit) => unit.round(param.value()),
            Self::Int(param) => param.value() as f32,
            Self::Bool(param) => param.value().into(),
        }
    }

    /// Where `value` lies along the travel, from 0 to 1.
    pub fn position_of(&self, value: f32) -> f32 {
        match self {
            Self::Float(param, _) => param.preview_normalized(value),
            Self::Int(param) => param.preview_normalized(value.round() as i32),
            Self::Bool(_) => value.clamp(0.0, 1.0),
        }
    }

    pub fn value_at(&self, position: f32) -> f32 {
        match self {
            Self::Float(param, unit) => unit.round(param.preview_plain(position)),
            Self::Int(param) => param.preview_plain(position) as f32,
            Self::Bool(param) => param.preview_plain(position).into(),
        }
    }

    /// Starts a gesture, which a host may record as automation.
    pub fn begin(&self, host: &GuiContext) {
        // SAFETY: the pointer is to `self`, which is borrowed.
        unsafe { host.raw_begin_set_parameter(self.as_ptr()) }
    }

    pub fn send(&self, host: &GuiContext, position: f32) {
        // SAFETY: as in `begin`.
        unsafe { host.raw_set_parameter_normalized(self.as_ptr(), position) }
    }

    pub fn end(&self, host: &GuiContext) {
        // SAFETY: as in `begin`.
        unsafe { host.raw_end_set_parameter(self.as_ptr()) }
    }

    pub fn as_ptr(&self) -> ParamPtr {
        match self {
            Self::Float(param, _) => param.as_ptr(),
            Self::Int(param) => param.as_ptr(),
            Self::Bool(param) => param.as_ptr(),
        }
    }
}
