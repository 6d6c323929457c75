//! `descant tune` and `descant notes`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::arrange::ArrangeFlag;
use super::batch::usage;
use super::given_chords::ChordsFlag;
use super::input::{InputFile, SidechainFlag};
use super::messages::warn;
use super::patch::PatchFlags;
use super::render::Render;
use super::take::TakeFlags;
use crate::files::output::{Output, ensure_distinct};
use crate::files::{melody, note_list};
use crate::music::tempo_map::TempoMap;
use crate::settings::Settings;
use crate::take::context::{LiveSong, SongReader};

#[derive(Args)]
#[command(override_usage = usage("tune"))]
pub struct Tune {
    #[command(flatten)]
    render: Render,
    #[command(flatten)]
    take: TakeFlags,
}

impl Tune {
    pub fn run(self) -> Result<()> {
        self.render.run_with(Some(&self.take))
    }
}

#[derive(Args)]
pub struct ListNotes {
    #[command(flatten)]
    source: InputFile,
    /// Also write the lead and the harmonies as a Standard MIDI File
    #[arg(long, value_name = "OUT.mid")]
    export: Option<PathBuf>,
    #[command(flatten)]
    sidechain: SidechainFlag,
    #[command(flatten)]
    chords: ChordsFlag,
    #[command(flatten)]
    arrange: ArrangeFlag,
    #[command(flatten)]
    patch: PatchFlags,
    #[command(flatten)]
    take: TakeFlags,
}

impl ListNotes {
    pub fn run(self) -> Result<()> {
        let patch = self.patch.build(Settings::default(), false)?;
        self.sidechain.check(&patch.settings);
        let schedule = self.arrange.read(&patch.settings)?;
        let inputs: Vec<_> = self
            .patch
            .files()
            .chain(self.take.files())
            .chain(self.sidechain.path.as_deref())
            .chain(self.chords.path.as_deref())
            .chain([self.source.path.as_path()])
            .collect();
        ensure_distinct(&inputs, self.export.iter().chain([&PathBuf::from("-")]))?;
        let export = self.export.as_deref().map(Output::create).transpose()?;
        let maker = self.take.read(&patch, self.chords.read(&patch.settings)?)?;
        let mut reader = self.source.open()?;
        let planned = maker.make(&mut reader, &self.sidechain, &schedule, &patch)?;
        warn(reader.warning());
        let mut hint = self.patch.key_hint(&patch, &schedule);
        hint.hear_take(&planned.take, &patch.settings);
        warn(hint.warning(&reader.name));
        let song = SongReader::new(&planned, &patch, LiveSong::default());
        if let Some(output) = export {
            melody::write(output, &song, &TempoMap::default())?;
        }
        Ok(io::stdout().write_all(note_list::to_text(&song).as_bytes())?)
    }
}
