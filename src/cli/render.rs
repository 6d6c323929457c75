//! `descant render`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::arrange::{ArrangeFlag, Schedule};
use super::batch::Batch;
use super::given_chords::ChordsFlag;
use super::input::{InputFile, SidechainFlag, file_name};
use super::key_hint::KeyHint;
use super::messages::warn;
use super::patch::PatchFlags;
use super::plot::{self, Panel};
use super::stems::{self, StemFile};
use super::stream::{Sink, Stream};
use super::take::{TakeFlags, TakeMaker};
use super::target::AudioTarget;
use crate::engine::hop::Hop;
use crate::files::audio::AudioSpec;
use crate::files::midi;
use crate::files::output::{NewFolder, Output, ensure_distinct};
use crate::music::score::remove_drums;
use crate::settings::Settings;
use crate::settings::patch::Patch;
use crate::take::Take;
use crate::take::plan::PlannedTake;
use crate::take::song::Song;

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    batch: Batch,
    /// A Standard MIDI File to play along. See --midi-to
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    #[command(flatten)]
    sidechain: SidechainFlag,
    #[command(flatten)]
    chords: ChordsFlag,
    /// Also write the lead and each voice to this folder, as float WAV files that sum to the mix
    #[arg(long, value_name = "DIR", conflicts_with = "out_dir")]
    stems: Option<PathBuf>,
    /// Also draw the pitch over a spectrogram, before and after
    #[arg(long, value_name = "OUT.png", conflicts_with = "out_dir")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    arrange: ArrangeFlag,
    #[command(flatten)]
    patch: PatchFlags,
}

/// The input with the sung pitch, and the output's first channel with the lead's pitch.
impl Sink for [Panel; 2] {
    fn hop(&mut self, hop: &Hop) {
        self[0].hear(hop.dry());
        self[0].mark(hop.time_s(), hop.pitch.hz);
        self[1].mark(
            hop.time_s(),
            hop.pitch.hz.zip(hop.decision.lead).map(|(hz, shift)| hz * shift.ratio),
        );
    }

    fn block(&mut self, block: &[Vec<f32>; 2]) -> Result<()> {
        self[1].hear(&block[0]);
        Ok(())
    }
}

fn open(
    source: &InputFile,
    patch: &Patch,
    maker: Option<&TakeMaker>,
    sidechain: &SidechainFlag,
    given: &Song,
    schedule: &Schedule,
    hint: &mut KeyHint,
) -> Result<Stream> {
    let Some(maker) = maker else {
        let mut stream = Stream::new(source.open()?, patch)?;
        stream.sidechain = sidechain.open(&stream.reader)?;
        let take = Take { song: given.clone(), ..Take::default() };
        stream.engine.follow(PlannedTake { take: take.into(), ..PlannedTake::default() });
        stream.engine.automate(schedule.automation(&patch.settings));
        for line in schedule.too_late(&stream.reader.spec) {
            warn(Some(format!("{}: {line}", stream.reader.name)));
        }
        return Ok(stream);
    };
    // What lies between the notes is tuned as well as it can be.
    let patch =
        Patch { settings: Settings { look_ahead: true, ..patch.settings }, ..patch.clone() };
    let mut reader = source.open()?;
    let planned = maker.make(&mut reader, sidechain, schedule, &patch)?;
    hint.hear_take(&planned.take, &patch.settings);
    reader.rewind()?;
    let mut stream = Stream::new(reader, &patch)?;
    stream.engine.follow(planned);
    Ok(stream)
}

impl Render {
    /// With `take`, each recording is first heard whole, and then tuned note by note.
    pub fn run_with(&self, take: Option<&TakeFlags>) -> Result<()> {
        let patch = self.patch.build(Settings::default(), self.midi.is_some())?;
        let mut score = self.midi.as_deref().map(midi::read).transpose()?.unwrap_or_default();
        remove_drums(&mut score, patch.settings.channel());
        self.sidechain.check(&patch.settings);
        let given = self.chords.read(&patch.settings)?;
        let maker = take.map(|flags| flags.read(&patch, given.clone())).transpose()?;
        let schedule = self.arrange.read(&patch.settings)?;
        let others: Vec<&Path> = self
            .patch
            .files()
            .chain(self.midi.as_deref())
            .chain(self.sidechain.path.as_deref())
            .chain(self.chords.path.as_deref())
            .chain(take.into_iter().flat_map(TakeFlags::files))
            .collect();
        self.batch.run(|source, target| {
            let inputs = [&others[..], &[source.path.as_path()]].concat();
            let mut hint = self.patch.key_hint(&patch, &schedule);
            let mut stream = open(
                source,
                &patch,
                maker.as_ref(),
                &self.sidechain,
                &given,
                &schedule,
                &mut hint,
            )?;
            stream.engine.play(&score);
            let name = stream.reader.name.clone();
            self.render(stream, &inputs, target, &patch, &mut hint)?;
            warn(hint.warning(&name));
            Ok(())
        })
    }

    fn render(
        &self,
        stream: Stream,
        inputs: &[&Path],
        target: &AudioTarget,
        patch: &Patch,
        hint: &mut KeyHint,
    ) -> Result<()> {
        let spec = AudioSpec { channels: stream.layout.outputs(), ..stream.reader.spec.clone() };

        let _folder = self.stems.as_deref().map(NewFolder::create).transpose()?;
        let stem_paths = self
            .stems
            .as_deref()
            .map_or(Vec::new(), |folder| stems::paths(folder, &patch.settings));
        ensure_distinct(
            inputs,
            stem_paths.iter().map(|(_, path)| path).chain(&self.plot).chain([&target.out]),
        )?;
        let mut writer = target.create(&spec)?;
        let mut stems = stem_paths
            .iter()
            .map(|(stem, path)| StemFile::create(*stem, path, &spec, writer.may_lower()))
            .collect::<Result<Vec<_>>>()?;

        let panel = |title| {
            Panel::new(format!("{title}: {}", file_name(&stream.reader)), spec.rate_hz as f32)
        };
        let mut plot = self
            .plot
            .as_deref()
            .map(Output::create)
            .transpose()?
            .map(|output| (output, [panel("Before"), panel("After")]));

        let mut sinks: Vec<&mut dyn Sink> = vec![&mut writer, hint];
        sinks.extend(stems.iter_mut().map(|stem| stem as &mut dyn Sink));
        sinks.extend(plot.as_mut().map(|(_, panels)| panels as &mut dyn Sink));
        stream.run(&mut sinks)?;
        if let Some((output, panels)) = plot {
            plot::save(output, &panels)?;
        }
        // The stems are lowered with the mix, so that they still sum to it.
        stems.into_iter().try_for_each(|stem| stem.writer.finish_at(writer.fitting_gain()))?;
        warn(writer.finish()?);
        Ok(())
    }
}
