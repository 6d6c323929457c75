//! A flag for every setting, made from the table of controls.

use anyhow::{Result, ensure};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use strum::VariantNames;

use crate::choices::AsNumber;
use crate::music::scale::Key;
use crate::settings::controls::{Control, Kind, Spec};
use crate::settings::{HARMONY_VOICES, NoteRule, Settings, VoiceSource};

/// One flag lists the notes for each rule, in place of twelve flags.
const NOTE_FLAGS: [(&str, NoteRule, &str); 3] = [
    (
        "allow",
        NoteRule::Allow,
        "Notes to add to the scale, as in F#,Bb. With '--scale custom', the whole scale",
    ),
    ("remove", NoteRule::Remove, "Notes to take out of the scale"),
    ("leave", NoteRule::Leave, "Notes to leave as they were sung"),
];
/// What `auto` parses to. No control that takes it has this in its range.
const AUTO: f32 = -1.0;

/// The switch that `auto` turns on in place of a value, as in `--key auto`.
fn auto_switch(control: Control) -> Option<Control> {
    match control.spec.id {
        "key" => Some(Control::named("auto_key")),
        "reference" => Some(Control::named("auto_reference")),
        _ => None,
    }
}

/// The flag that sets a control, without its dashes. One flag lists a value for each harmony voice.
pub fn flag(control: Control) -> String {
    match (control.voice, control.spec.id) {
        _ if control.is_note() => NOTE_FLAGS[0].0.into(),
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
            .filter(|control| !control.is_note() && !control.needs_host())
            .chain(voice)
            .filter(|control| !LISTENING || matches!(control.spec.id, "mode" | "range"))
    }

    fn note_flags() -> &'static [(&'static str, NoteRule, &'static str)] {
        if LISTENING { &[] } else { &NOTE_FLAGS }
    }

    pub fn has(&self, id: &str) -> bool {
        self.main.iter().any(|(control, _)| control.spec.id == id) || self.list(id).is_some()
    }

    fn list(&self, id: &str) -> Option<&[f32]> {
        self.per_voice.iter().find(|(spec, _)| spec.id == id).map(|(_, values)| values.as_slice())
    }

    /// Lays the main flags over `settings`, and switches on a voice for each interval, distance or source.
    pub fn choose_voices(&self, settings: &mut Settings) -> Result<()> {
        for (control, value) in &self.main {
            control.set(settings, *value);
        }
        for (spec, values) in &self.per_voice {
            ensure!(
                values.len() <= HARMONY_VOICES,
                "--{} has {} values, but there are {HARMONY_VOICES} voices",
                flag(Control { spec, voice: Some(0) }),
                values.len()
            );
        }
        let has_voices = settings.singing_voices().next().is_some();
        let chosen = match (self.list("interval"), self.list("semitones"), self.list("source")) {
            (Some(list), _, _) => Some((list, VoiceSource::Interval)),
            (_, Some(list), _) => Some((list, VoiceSource::Semitones)),
            (_, _, Some(list)) if !has_voices => Some((list, VoiceSource::Interval)),
            _ => None,
        };
        if let Some((list, source)) = chosen {
            for (n, voice) in settings.voices.iter_mut().enumerate() {
                voice.on = n < list.len();
                voice.source = source;
            }
        }
        Ok(())
    }

    /// Hands out each list of values to the voices that sing.
    pub fn shape_voices(&self, settings: &mut Settings) -> Result<()> {
        let singing: Vec<usize> = settings.singing_voices().collect();
        for (spec, values) in &self.per_voice {
            let name = flag(Control { spec, voice: Some(0) });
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
                Control { spec, voice: Some(voice) }.set(settings, value);
            }
        }
        Ok(())
    }
}

impl SettingFlags<true> {
    /// The defaults, with the flags that bear on tracking.
    pub fn listening(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        self.choose_voices(&mut settings)?;
        Ok(settings)
    }
}

fn arguments(control: Control) -> Vec<Arg> {
    let name = flag(control);
    let Spec { kind, help, .. } = control.spec;
    let heading = if control.voice.is_some() {
        "Harmony voices (a value for each, or one for all)"
    } else {
        "Settings"
    };
    let argument =
        |name: &str| Arg::new(name.to_owned()).long(name.to_owned()).help_heading(heading);
    if *kind == Kind::Toggle && control.voice.is_none() {
        let opposite = format!("no-{name}");
        let default = control.default_value() > 0.0;
        let switch = |name: &str, other: &str| {
            argument(name).action(ArgAction::SetTrue).overrides_with(other.to_owned())
        };
        let on = switch(&name, &opposite).help(*help).hide(default);
        return vec![
            on,
            switch(&opposite, &name).help(format!("Turns this off: {help}")).hide(!default),
        ];
    }
    let parse = move |text: &str| {
        if auto_switch(control).is_some() && text.eq_ignore_ascii_case("auto") {
            Ok(AUTO)
        } else {
            kind.parse(text)
        }
    };
    let valued = argument(&name).allow_hyphen_values(true).value_parser(parse);
    vec![match control.voice {
        Some(_) => {
            let help = if *kind == Kind::Interval {
                "One voice for each interval, as in +3,-4."
            } else {
                help
            };
            valued
                .value_name("LIST")
                .value_delimiter(',')
                .help(format!("{help} [{}]", kind.describe()))
        }
        None => valued.value_name(if let Kind::Choice(_) = kind { "NAME" } else { "NUMBER" }).help(
            format!(
                "{help} [{}{}; default {}]",
                kind.describe(),
                if auto_switch(control).is_some() { ", or auto" } else { "" },
                kind.spell(control.default_value())
            ),
        ),
    }]
}

impl<const LISTENING: bool> Args for SettingFlags<LISTENING> {
    fn augment_args(command: Command) -> Command {
        let notes = Self::note_flags().iter().map(|&(name, _, help)| {
            let parse = |text: &str| Kind::Choice(Key::VARIANTS).parse(text);
            Arg::new(name)
                .long(name)
                .help(help)
                .help_heading("Settings")
                .value_name("NOTES")
                .value_delimiter(',')
                .value_parser(parse)
        });
        command.args(Self::controls().flat_map(arguments)).args(notes)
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
            if control.spec.kind == Kind::Toggle && control.voice.is_none() {
                if matches.get_flag(&format!("no-{name}")) {
                    flags.main.push((control, 0.0));
                }
                if matches.get_flag(&name) {
                    flags.main.push((control, 1.0));
                }
            } else if let Some(values) = matches.get_many::<f32>(&name) {
                let values: Vec<f32> = values.copied().collect();
                match control.voice {
                    Some(_) => flags.per_voice.push((control.spec, values)),
                    None => {
                        let switch = auto_switch(control);
                        let is_auto = switch.is_some() && values[0] == AUTO;
                        if !is_auto {
                            flags.main.push((control, values[0]));
                        }
                        if let Some(switch) = switch {
                            flags.main.push((switch, is_auto.into()));
                        }
                    }
                }
            }
        }
        for (name, rule, _) in Self::note_flags() {
            let notes = matches.get_many::<f32>(name).into_iter().flatten();
            flags.main.extend(
                notes.map(|&note| (Control::of_note(Key::from_number(note)), rule.to_number())),
            );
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

    fn settings(words: &[String]) -> Settings {
        let matches = <SettingFlags>::augment_args(Command::new("test").no_binary_name(true))
            .get_matches_from(words);
        let flags = <SettingFlags>::from_arg_matches(&matches).unwrap();
        let mut settings = Settings::default();
        flags
            .choose_voices(&mut settings)
            .and_then(|()| flags.shape_voices(&mut settings))
            .unwrap();
        settings
    }

    #[test]
    fn every_control_has_a_flag_that_sets_it() {
        for control in Control::all().filter(|control| !control.needs_host()) {
            let kind = control.spec.kind;
            let name = flag(control);
            let wanted = if control.default_value() == kind.range().1 {
                kind.range().0
            } else {
                kind.range().1
            };
            let words = match (control.voice, kind) {
                _ if control.is_note() => {
                    vec![format!("--leave={}", control.spec.name.trim_start_matches("Note "))]
                }
                (None, Kind::Toggle) => {
                    vec![format!("--{}{name}", if wanted > 0.0 { "" } else { "no-" })]
                }
                (None, _) => vec![format!("--{name}={}", kind.spell(wanted))],
                _ if name == "harmony" => vec![format!("--harmony={}", ["+15"; 8].join(","))],
                _ => vec![
                    "--harmony=1,2,3,4,5,6,7,8".into(),
                    format!("--{name}={}", kind.spell(wanted)),
                ],
            };
            assert_eq!(control.get(&settings(&words)), wanted, "{words:?}");
        }
    }

    #[test]
    fn auto_turns_on_a_switch_and_a_value_turns_it_off() {
        let reference = |line: &str| {
            let found = settings(&line.split(' ').map(String::from).collect::<Vec<_>>());
            (found.reference_hz, found.auto_reference)
        };
        assert_eq!(reference("--reference auto"), (440.0, true));
        assert_eq!(reference("--reference 432"), (432.0, false));
        assert_eq!(reference("--reference 432 --auto-reference"), (432.0, true));
    }

    fn row(control: Control) -> String {
        let Spec { name, help, kind, .. } = control.spec;
        let default_of = |control: Control| kind.display(control.default_value());
        let mut defaults = vec![default_of(control)];
        if control.voice.is_some() {
            defaults = (0..HARMONY_VOICES)
                .map(|voice| default_of(Control { voice: Some(voice), ..control }))
                .collect();
            defaults.truncate(if defaults.iter().all(|text| *text == defaults[0]) {
                1
            } else {
                HARMONY_VOICES
            });
        }
        let flags = if control.needs_host() {
            "none".into()
        } else if control.is_note() {
            NOTE_FLAGS.map(|(name, ..)| format!("`--{name}`")).join(" ")
        } else {
            let negated = matches!(kind, Kind::Toggle)
                && control.voice.is_none()
                && control.default_value() > 0.5;
            format!("`--{}{}`", if negated { "no-" } else { "" }, flag(control))
        };
        let (name, id) = match control.is_note() {
            true => ("Note C to Note B", "note_c`, `note_c_sharp` and so on to `note_b"),
            false => (*name, control.spec.id),
        };
        format!(
            "| {name} | {help} | {} | {} | {flags} | `{id}` |",
            kind.describe(),
            defaults.join(", ")
        )
    }

    #[test]
    fn the_manual_lists_every_control_as_it_is() {
        let page =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/controls.md"))
                .unwrap();
        let listed: Vec<&str> = page
            .lines()
            .filter(|line| {
                (line.contains("| `--") || line.contains("| none |")) && line.ends_with("` |")
            })
            .collect();
        let mut rows: Vec<String> = Control::main().chain(Control::of_voice(0)).map(row).collect();
        rows.dedup();
        assert!(listed == rows, "docs/controls.md should have these rows:\n{}", rows.join("\n"));
    }
}
