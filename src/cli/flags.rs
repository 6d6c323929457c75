//! A flag for every setting, made from the table of controls.

use anyhow::{Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::engine::controls::{Control, Kind, Spec};
use crate::engine::settings::{HARMONY_VOICES, Settings};

/// The flag that sets a control, without its dashes. One flag lists a value for each harmony voice.
pub fn flag(control: Control) -> String {
    match (control.voice, control.spec.id) {
        (None, id) => id.replace('_', "-"),
        (Some(_), "on" | "interval") => "harmony".into(),
        (Some(_), id) => format!("harmony-{id}"),
    }
}

/// The flags that were given. `LISTENING` leaves only those that bear on tracking.
#[derive(Clone, Default)]
pub struct SettingFlags<const LISTENING: bool = false> {
    main: Vec<(Control, f32)>,
    per_voice: Vec<(&'static Spec, Vec<f32>)>,
}

impl<const LISTENING: bool> SettingFlags<LISTENING> {
    fn controls() -> impl Iterator<Item = Control> {
        let voice = Control::of_voice(0).filter(|control| control.spec.id != "on");
        Control::main()
            .chain(voice)
            .filter(|control| !LISTENING || matches!(control.spec.id, "mode" | "range"))
    }

    /// `settings` with the flags laid over them.
    pub fn apply(&self, mut settings: Settings) -> Result<Settings> {
        for (control, value) in &self.main {
            control.set(&mut settings, *value);
        }
        for (spec, values) in &self.per_voice {
            let name = flag(Control { spec, voice: Some(0) });
            ensure!(
                values.len() <= HARMONY_VOICES,
                "--{name} has {} values, but there are {HARMONY_VOICES} voices",
                values.len()
            );
            if spec.id == "interval" {
                for (n, voice) in settings.voices.iter_mut().enumerate() {
                    voice.on = n < values.len();
                }
            }
            let singing: Vec<usize> =
                (0..HARMONY_VOICES).filter(|&n| settings.voices[n].on).collect();
            ensure!(
                !singing.is_empty(),
                "--{name} needs harmony voices: add --harmony, as in --harmony=+3"
            );
            ensure!(
                [1, singing.len()].contains(&values.len()),
                "--{name} has {} values for {} voices: give one for each, or one for all",
                values.len(),
                singing.len()
            );
            for (&voice, &value) in singing.iter().zip(values.iter().cycle()) {
                Control { spec, voice: Some(voice) }.set(&mut settings, value);
            }
        }
        Ok(settings)
    }
}

fn arguments(control: Control) -> Vec<Arg> {
    let (name, Spec { kind, help, .. }) = (flag(control), control.spec);
    let argument =
        |name: &str| {
            Arg::new(name.to_owned())
                .long(name.to_owned())
                .help_heading(if control.voice.is_some() { "Harmony voices" } else { "Settings" })
        };
    if *kind == Kind::Toggle {
        let (opposite, default) = (format!("no-{name}"), control.default_value() > 0.0);
        let switch = |name: &str, other: &str| {
            argument(name).action(ArgAction::SetTrue).overrides_with(other.to_owned())
        };
        let on = switch(&name, &opposite).help(*help).hide(default);
        return vec![
            on,
            switch(&opposite, &name).help(format!("Turns this off: {help}")).hide(!default),
        ];
    }
    let valued =
        argument(&name).allow_hyphen_values(true).value_parser(move |text: &str| kind.parse(text));
    vec![match control.voice {
        Some(_) if *kind == Kind::Interval => valued
            .value_name("LIST")
            .value_delimiter(',')
            .help(format!("One voice for each interval, as in +3,-4 [{}]", kind.describe())),
        Some(_) => valued
            .value_name("LIST")
            .value_delimiter(',')
            .help(format!("{help} One value for each voice, or one for all [{}]", kind.describe())),
        None => valued.value_name(if let Kind::Choice(_) = kind { "NAME" } else { "NUMBER" }).help(
            format!(
                "{help} [{}; default {}]",
                kind.describe(),
                kind.spell(control.default_value())
            ),
        ),
    }]
}

impl<const LISTENING: bool> Args for SettingFlags<LISTENING> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::controls().flat_map(arguments))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const LISTENING: bool> FromArgMatches for SettingFlags<LISTENING> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        for control in Self::controls() {
            let name = flag(control);
            if control.spec.kind == Kind::Toggle {
                let switches = [(format!("no-{name}"), 0.0), (name, 1.0)];
                flags.main.extend(
                    switches
                        .into_iter()
                        .filter(|(name, _)| matches.get_flag(name))
                        .map(|(_, value)| (control, value)),
                );
            } else if let Some(values) = matches.get_many::<f32>(&name) {
                match control.voice {
                    Some(_) => flags.per_voice.push((control.spec, values.copied().collect())),
                    None => flags.main.extend(values.map(|&value| (control, value))),
                }
            }
        }
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(flags: &[String]) -> Settings {
        let matches = <SettingFlags>::augment_args(Command::new("test").no_binary_name(true))
            .get_matches_from(flags);
        <SettingFlags>::from_arg_matches(&matches).unwrap().apply(Settings::default()).unwrap()
    }

    #[test]
    fn every_control_has_a_flag_that_sets_it() {
        for control in Control::all() {
            let (kind, name) = (control.spec.kind, flag(control));
            let wanted = if control.default_value() == kind.range().1 {
                kind.range().0
            } else {
                kind.range().1
            };
            let flags = match (control.voice, kind) {
                (None, Kind::Toggle) => {
                    vec![format!("--{}{name}", if wanted > 0.0 { "" } else { "no-" })]
                }
                (None, _) => vec![format!("--{name}={}", kind.spell(wanted))],
                (Some(_), Kind::Toggle | Kind::Interval) => {
                    vec![format!("--harmony={}", ["+15"; 8].join(","))]
                }
                (Some(_), _) => vec![
                    "--harmony=1,2,3,4,5,6,7,8".into(),
                    format!("--{name}={}", kind.spell(wanted)),
                ],
            };
            assert_eq!(control.get(&settings(&flags)), wanted, "{flags:?}");
        }
    }
}
