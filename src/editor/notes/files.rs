//! Loading a melody or chords, and exporting the notes or the chords.

use std::io::Write;

use egui::Context;

use super::beats::Beats;
use crate::editor::dialog::{self, Choose, FileJob};
use crate::editor::param_editor::ParamEditor;
use crate::files::output::Output;
use crate::files::{chord_list, melody, note_list};
use crate::take::build::score;
use crate::take::build::score_cuts::PreparedScore;
use crate::take::context::SongReader;
use crate::take::song::OPEN_END_FRAME;

/// More than this would cover the roll.
const MOST_LINES: usize = 6;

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
        let Some(result) = self.0.poll(context) else { return };
        let words = result.unwrap_or_else(|error| format!("{error:#}"));
        if !words.is_empty() {
            editor.message = Some(words);
        }
    }

    pub fn ask_for_melody(&mut self, editor: &ParamEditor) {
        self.load_melody(dialog::to_open("MIDI file", &["mid", "midi", "kar"]), editor);
    }

    pub fn load_melody(&mut self, choose: impl Choose, editor: &ParamEditor) {
        let parameters = editor.parameters.clone();
        let patch = editor.patch.clone();
        self.0.start(choose, move |path| {
            let project = &parameters.project;
            let melodies: Vec<_> =
                melody::read(&path)?.into_iter().map(|part| part.notes).collect();
            let planned = project.take.get();
            let reference = SongReader::new(&planned, &patch, project.live_song()).reference();
            if let Some(prepared) = PreparedScore::new(&planned.take, &melodies, None, reference) {
                project.take.change(None, |take| prepared.give_to(take));
            }
            let take = project.take.get().take;
            let Some(given) = &take.song.score else { return Ok(String::new()) };
            let report = score::fit(&take.melody(reference), given).report;
            Ok(report
                .lines()
                .take(MOST_LINES)
                .map(|line| sentence(&line))
                .collect::<Vec<_>>()
                .join("\n"))
        });
    }

    pub fn ask_for_chords(&mut self, editor: &ParamEditor) {
        let kinds = ["lab", "txt", "csv", "tsv", "mid", "midi", "kar"];
        self.load_chords(dialog::to_open("file of chords", &kinds), editor);
    }

    /// They take the place of the given ones. Their times count from the start of the song.
    pub fn load_chords(&mut self, choose: impl Choose, editor: &ParamEditor) {
        let parameters = editor.parameters.clone();
        self.0.start(choose, move |path| {
            let chords = chord_list::read(&path)?;
            parameters.project.take.change(None, |take| take.song.given_chords = chords);
            Ok(String::new())
        });
    }

    /// The given ones and the heard ones. A last chord that has no end gets that of the singing, or of its own bar.
    pub fn export_chords(&mut self, choose: impl Choose, editor: &ParamEditor) {
        let parameters = editor.parameters.clone();
        let patch = editor.patch.clone();
        self.0.start(choose, move |path| {
            let project = &parameters.project;
            let planned = project.take.get();
            let mut chart = SongReader::new(&planned, &patch, project.live_song()).chart();
            let beats = Beats::new(&project.notices().tempo_map, None);
            if let Some(last) = chart.span_at(OPEN_END_FRAME - 1) {
                let sung_to = planned.take.notes.last().map_or(i32::MIN, |note| note.span().end);
                chart.erase(beats.next_bar(last.frames.start.max(sung_to))..i32::MAX, |_| true);
            }
            chord_list::write(&path, &chart, &beats.0)?;
            Ok(String::new())
        });
    }

    pub fn ask_to_export(&mut self, export: Export, editor: &ParamEditor) {
        let choose = match export {
            Export::Midi => dialog::to_save("MIDI file", "notes.mid"),
            Export::List => dialog::to_save("list of notes", "notes.csv"),
        };
        self.export(choose, export, editor);
    }

    /// MIDI has the host's tempo map, so that it lands on the host's bars when it is put at the start of the song.
    pub fn export(&mut self, choose: impl Choose, export: Export, editor: &ParamEditor) {
        let parameters = editor.parameters.clone();
        let patch = editor.patch.clone();
        self.0.start(choose, move |path| {
            // So that the plan has caught up with the last edit.
            parameters.work();
            let planned = parameters.project.take.get();
            let song = SongReader::new(&planned, &patch, parameters.project.live_song());
            let mut output = Output::create(&path)?;
            match export {
                Export::Midi => {
                    melody::write(output, &song, &parameters.project.notices().tempo_map)?
                }
                Export::List => {
                    output
                        .write_with(|file| file.write_all(note_list::to_text(&song).as_bytes()))?;
                    output.commit()?;
                }
            }
            Ok(String::new())
        });
    }
}

fn sentence(words: &str) -> String {
    let mut letters = words.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str())
}
