//! Changes the latency as each format asks, with one restart, and never during a bounce.

use nice_plug::prelude::*;

use crate::engine::processor::latency_samples;
use crate::settings::Latency;

pub struct ModeChange {
    /// The one that the host was told.
    latency: Latency,
    is_bouncing: bool,
    has_asked: bool,
}

impl Default for ModeChange {
    fn default() -> Self {
        Self { latency: Latency::Studio, is_bouncing: false, has_asked: false }
    }
}

impl ModeChange {
    pub fn new(latency: Latency, config: &BufferConfig) -> Self {
        Self { latency, is_bouncing: config.process_mode == ProcessMode::Offline, has_asked: false }
    }

    pub fn is_bouncing(&self) -> bool {
        self.is_bouncing
    }

    pub fn latency_to_use<P: Plugin>(
        &mut self,
        wanted: Latency,
        context: &impl ProcessContext<P>,
    ) -> Latency {
        if wanted == self.latency || self.is_bouncing {
            self.has_asked = false;
            return self.latency;
        }
        match context.plugin_api() {
            // A CLAP keeps its latency until it is activated again.
            PluginApi::Clap if self.has_asked => {}
            PluginApi::Clap => {
                self.has_asked = true;
                context.request_restart();
            }
            // Ardour reads the new latency but does not restart the plugin, so the engine changes at once.
            PluginApi::Vst3 => {
                self.latency = wanted;
                context.set_latency_samples(
                    latency_samples(wanted, context.transport().sample_rate) as u32,
                );
            }
            PluginApi::Standalone => self.latency = wanted,
        }
        self.latency
    }
}
