//! The plugin while a host has it active: one block of the host's, through the engine.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;

use super::Descant;
use super::audition::Audition;
use super::buses::StemOutputs;
use super::capture::Capture;
use super::events::{self, NoteOutput};
use super::mode_change::ModeChange;
use super::rpn_order::RpnOrder;
use crate::decide::song_estimate::SongEstimate;
use crate::engine::processor::{BuildError, Engine, Layout};
use crate::parameters::Parameters;
use crate::render::section::LATENESS_S;
use crate::settings::{Choir, Settings};
use crate::telemetry::{Meter, Monitor, Playhead, Telemetry};

pub struct Active {
    pub engine: Engine,
    parameters: Arc<Parameters>,
    monitor: Arc<Monitor>,
    telemetry: Telemetry,
    capture: Capture,
    audition: Audition,
    mode_change: ModeChange,
    stems: StemOutputs,
    rpn_order: RpnOrder,
    /// As the parameters have it.
    heard: SongEstimate,
    was_playing: bool,
    rate_hz: f32,
    tail: ProcessStatus,
}

/// One call's audio, and where its notes go.
struct Block<'a, 'main, 'aux, Context> {
    main: &'a mut Buffer<'main>,
    aux: &'a mut AuxiliaryBuffers<'aux>,
    note_output: &'a mut NoteOutput,
    context: &'a mut Context,
}

impl Active {
    pub fn new(
        parameters: Arc<Parameters>,
        monitor: Arc<Monitor>,
        layout: Layout,
        config: &BufferConfig,
    ) -> Result<Box<Self>, BuildError> {
        let (settings, rate_hz) = (parameters.settings(), config.sample_rate);
        let mut engine = Engine::new(rate_hz, layout, &settings)?;
        // What was on its way to the last engine is older than what this one starts with.
        parameters.vowel.receive(drop);
        parameters.heard.receive(drop);
        let heard = parameters.heard.get().unwrap_or_default();
        engine.set_tuning(parameters.tuning.get());
        engine.set_vowel(parameters.vowel.get());
        engine.recall(heard);
        parameters.take.collect();
        parameters.take.playing.receive(|stale| stale);
        engine.set_take(Some(parameters.take.get()));
        Ok(Box::new(Self {
            tail: tail(&settings, engine.latency_samples(), rate_hz),
            engine,
            parameters,
            telemetry: Telemetry::new(monitor.clone(), settings.latency(), rate_hz),
            monitor,
            capture: Capture::default(),
            audition: Audition::default(),
            mode_change: ModeChange::new(settings.latency(), config),
            stems: StemOutputs::new(rate_hz, layout == Layout::Mono),
            rpn_order: RpnOrder::default(),
            heard,
            was_playing: false,
            rate_hz,
        }))
    }

    pub fn tail(&self) -> ProcessStatus {
        self.tail
    }

    pub fn reset(&mut self) {
        self.engine.restart();
        self.stems.reset();
        self.end_capture();
    }

    pub fn end_capture(&mut self) {
        self.capture.end(&self.parameters.take);
    }

    pub fn process(
        &mut self,
        main: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        note_output: &mut NoteOutput,
        context: &mut impl ProcessContext<Descant>,
    ) {
        let mut settings = self.parameters.settings();
        settings.set_latency(self.mode_change.mode_to_use(settings.latency(), context));
        self.engine.set(&settings);
        self.take_what_was_loaded();
        let is_playing = context.transport().playing;
        self.locate(context.transport());
        note_output.orphaned |= std::mem::replace(&mut self.was_playing, is_playing) && !is_playing;
        note_output.update(None, 0, |event| context.try_send_event(event).is_ok());

        // The block is cut at each event, so that notes act at the same sample whatever its size.
        let (length, mut done) = (main.samples(), 0);
        let is_vst3 = context.plugin_api() == PluginApi::Vst3;
        let mut block = Block { main, aux, note_output, context };
        while let Some(event) = block.context.next_event() {
            let end = (event.timing() as usize).clamp(done, length);
            self.run(&mut block, std::mem::replace(&mut done, end)..end);
            let waits = matches!(event, NoteEvent::MidiCC { channel, cc, value, .. }
                if is_vst3 && self.rpn_order.keep(channel, cc, events::seven_bits(value)));
            if let Some(message) = events::to_message(&event).filter(|_| !waits) {
                self.engine.play(message);
            }
        }
        self.run(&mut block, done..length);
        if let hz @ 1.0.. = self.monitor.audition_hz.swap(0.0, Relaxed)
            && !is_playing
        {
            self.audition.start(hz);
        }
        self.audition.add_to(block.main.as_slice(), self.rate_hz);

        if self.heard != self.engine.heard() {
            self.heard = self.engine.heard();
            self.parameters.heard.publish(self.heard);
        }
        self.tail = tail(&settings, self.engine.latency_samples(), self.rate_hz);
    }

    fn locate(&mut self, transport: &Transport) {
        let time_s = transport.pos_seconds();
        self.engine.locate(time_s.filter(|_| transport.playing));
        let Some(time_s) = time_s else { return };
        let meter = transport.tempo.filter(|tempo| (1.0..1000.0).contains(tempo)).map(|tempo| {
            let (quarter_s, in_bar) =
                (60.0 / tempo, transport.pos_beats().zip(transport.bar_start_pos_beats()));
            Meter {
                quarter_s,
                beat_s: quarter_s * 4.0
                    / f64::from(transport.time_sig_denominator.unwrap_or(4).clamp(1, 64)),
                beats_per_bar: transport.time_sig_numerator.unwrap_or(4).clamp(1, 64),
                bar: transport.bar_number().unwrap_or(0),
                bar_start_s: time_s - in_bar.map_or(0.0, |(now, start)| now - start) * quarter_s,
            }
        });
        let heard_s = time_s
            - if transport.playing {
                self.engine.latency_samples() as f64 / f64::from(self.rate_hz)
            } else {
                0.0
            };
        self.monitor.show_playhead(Playhead {
            time_s: heard_s,
            is_playing: transport.playing,
            meter,
        });
    }

    fn take_what_was_loaded(&mut self) {
        self.parameters.take.playing.receive(|take| self.engine.set_take(take));
        self.parameters.tuning.receive(|tuning| self.engine.set_tuning(tuning));
        self.parameters.vowel.receive(|vowel| self.engine.set_vowel(vowel));
        self.parameters.heard.receive(|heard| {
            self.heard = heard.unwrap_or_default();
            self.engine.recall(self.heard);
        });
    }

    fn run(&mut self, block: &mut Block<impl ProcessContext<Descant>>, part: Range<usize>) {
        if part.is_empty() {
            return;
        }
        self.rpn_order.flush(|message| self.engine.play(message));
        let mut channels: [&mut [f32]; 2] = Default::default();
        for (samples, channel) in channels.iter_mut().zip(block.main.as_slice()) {
            *samples = &mut channel[part.clone()];
        }
        let mut sent = part.start;
        let sides = block.aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        let sidechain = [0, 1].map(|side| {
            sides.get(side).and_then(|side| side.get(part.clone())).unwrap_or_default()
        });
        self.engine.process_with_sidechain(&mut channels, sidechain, |hop| {
            let now = part.start + hop.offset;
            self.stems.send(std::mem::replace(&mut sent, now)..now, block.aux.outputs);
            self.stems.refill(hop, block.aux.outputs);
            self.telemetry.record(hop);
            self.capture.hear(hop, &self.parameters.take);
            if let Some(vowel) = hop.captured_vowel() {
                self.parameters.vowel.publish(*vowel);
            }
            let send = |event| block.context.try_send_event(event).is_ok();
            block.note_output.update(hop.decision.note_change, now as u32 - 1, send);
        });
        self.stems.send(sent..part.end, block.aux.outputs);
    }
}

/// A held vowel sounds with no input, for as long as it likes.
fn tail(settings: &Settings, latency_samples: usize, rate_hz: f32) -> ProcessStatus {
    let lateness_s = if settings.choir == Choir::One { 0.0 } else { LATENESS_S.end };
    match settings.hold {
        true => ProcessStatus::KeepAlive,
        false => ProcessStatus::Tail(
            latency_samples as u32
                + ((settings.time_drift_ms / 1000.0 + lateness_s) * rate_hz) as u32,
        ),
    }
}
