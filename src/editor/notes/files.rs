//! Loading a melody, and exporting the notes.

use std::io::Write;

use egui::Context;

use crate::editor::dialog::{self, Choose, FileJob};
use crate::editor::param_editor::ParamEditor;
use crate::files::output::Output;
use crate::files::{melody, note_list};
use crate::take::plan::SongSettings;
use crate::telemetry::Meter;

/// More than this would cover the roll.
const MOST_LINES: usize = 6;
const USUAL_QUARTER_S: f64 = 0.5;

#[derive(Clone, Copy)]
pub enum Export {
    Midi,
    List,
}

/// A job gives what the user should be told.
#[derive(Default)]
pub struct NoteFiles(FileJob<String>);

impl NoteFiles {
    pub fn is_busy(&self) -> bool {
        self.0.is_busy()
    }

    pub fn poll(&mut self, context: &Context, editor: &mut ParamEditor) {
        let words =
            self.0.poll(context).map(|result| result.unwrap_or_else(|error| format!("{error:#}")));
        editor.message = words.filter(|words| !words.is_empty()).or(editor.message.take());
    }

    pub fn ask_for_melody(&mut self, song: &SongSettings, editor: &ParamEditor) {
        self.load_melody(dialog::to_open("MIDI file", &["mid", "midi", "kar"]), song, editor);
    }

    pub fn load_melody(&mut self, choose: impl Choose, song: &SongSettings, editor: &ParamEditor) {
        let (parameters, patch, SongSettings { key, reference, .. }) =
            (editor.parameters.clone(), editor.patch.clone(), *song);
        self.0.start(choose, move |path| {
            let melodies: Vec<_> =
                melody::read(&path)?.into_iter().map(|part| part.notes).collect();
            let song = SongSettings {
                settings: &patch.settings,
                tuning: patch.tuning.as_deref(),
                key,
                reference,
            };
            let (melody, mut report) = (
                parameters.take.get().likeliest(&melodies, reference).unwrap_or_default(),
                String::new(),
            );
            parameters.take.change(None, |take| {
                report =
                    song.in_key(None, |song| take.follow_melody(melody, None, song)).to_string()
            });
            let lines: Vec<String> =
                report.lines().take(MOST_LINES).map(|line| format!("T{}.", &line[1..])).collect();
            Ok(lines.join("\n"))
        });
    }

    pub fn ask_to_export(
        &mut self,
        export: Export,
        meter: Option<Meter>,
        song: &SongSettings,
        editor: &ParamEditor,
    ) {
        let (kind, name) = match export {
            Export::Midi => ("MIDI file", "notes.mid"),
            Export::List => ("list of notes", "notes.csv"),
        };
        self.export(dialog::to_save(kind, name), export, meter, song, editor);
    }

    /// MIDI is written at the host's tempo, so that it lines up when it is put at the start of the song.
    pub fn export(
        &mut self,
        choose: impl Choose,
        export: Export,
        meter: Option<Meter>,
        song: &SongSettings,
        editor: &ParamEditor,
    ) {
        let (take, patch, SongSettings { key, reference, .. }) =
            (editor.parameters.take.get(), editor.patch.clone(), *song);
        self.0.start(choose, move |path| {
            let song = SongSettings {
                settings: &patch.settings,
                tuning: patch.tuning.as_deref(),
                key,
                reference,
            };
            let mut output = Output::create(&path)?;
            match export {
                Export::Midi => melody::write(
                    output,
                    &take,
                    &song,
                    60.0 / meter.map_or(USUAL_QUARTER_S, |meter| meter.quarter_s),
                )?,
                Export::List => {
                    output.write_with(|file| {
                        file.write_all(note_list::to_text(&take, &song).as_bytes())
                    })?;
                    output.commit()?;
                }
            }
            Ok(String::new())
        });
    }
}
