//! Makes closing the editor wait for its thread.
//!
//! On X11 the framework returns while that thread is still taking OpenGL down. A host that then quits can crash.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, Modifiers, SpawnedEditor, VirtualKeyCode};
use nice_plug::prelude::ParentWindowHandle;
use nice_plug_egui::{EguiEditorHandle, baseview};

/// So that a stuck graphics driver cannot hang the host.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

thread_local! {
    static DROPPED_AT_THREAD_END: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// Call it on the window's thread. Elsewhere than on X11 that is the host's own, and there is nothing to wait for.
pub fn drop_with_this_thread(alive: Option<Sender<()>>) {
    if cfg!(target_os = "linux") {
        DROPPED_AT_THREAD_END.set(alive);
    }
}

/// The fields are dropped in this order.
pub struct AwaitedWindow {
    window: baseview::Window,
    _end: ThreadEndWaiter,
}

struct ThreadEndWaiter(Receiver<()>);

impl Drop for ThreadEndWaiter {
    fn drop(&mut self) {
        // Nothing is ever sent: this returns when the sender is dropped.
        let _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}

pub struct ClosingHandle(EguiEditorHandle);

pub fn awaited(
    spawned: SpawnedEditor<EguiEditorHandle>,
    end: Receiver<()>,
) -> SpawnedEditor<ClosingHandle> {
    SpawnedEditor {
        handle: ClosingHandle(spawned.handle),
        window: AwaitedWindow { window: spawned.window, _end: ThreadEndWaiter(end) },
    }
}

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for ClosingHandle {
    type Window = AwaitedWindow;
    type Error = baseview::Error;

    fn run_until_closed(awaited: AwaitedWindow) -> Outcome {
        EguiEditorHandle::run_until_closed(awaited.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, awaited: &AwaitedWindow) -> Outcome {
        self.0.set_parent(parent, &awaited.window)
    }

    fn show(&self, awaited: &AwaitedWindow) -> Outcome {
        self.0.show(&awaited.window)
    }

    fn hide(&self, awaited: &AwaitedWindow) -> Outcome {
        self.0.hide(&awaited.window)
    }

    fn set_size(&self, size: NativeSize<u32>, awaited: &AwaitedWindow) -> Outcome {
        self.0.set_size(size, &awaited.window)
    }

    fn adjust_size(
        &self,
        size: NativeSize<u32>,
        awaited: &AwaitedWindow,
    ) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &awaited.window)
    }

    fn set_fallback_scale_factor(&self, factor: f64, awaited: &AwaitedWindow) -> Outcome {
        self.0.set_fallback_scale_factor(factor, &awaited.window)
    }

    fn host_main_thread_callback(&self, awaited: &AwaitedWindow) {
        self.0.host_main_thread_callback(&awaited.window);
    }

    fn on_virtual_key_from_host(
        &self,
        key: VirtualKeyCode,
        is_down: bool,
        modifiers: Modifiers,
    ) -> bool {
        self.0.on_virtual_key_from_host(key, is_down, modifiers)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}
