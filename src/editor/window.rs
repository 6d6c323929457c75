//! Opens the view in the host's window, at the size that the project remembers.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use atomic_float::AtomicF64;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SizeConstraints, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};

use super::closing;
use super::library::PresetLibrary;
use super::param_editor::{EditHistory, ParamEditor};
use super::theme;
use super::view::View;
use crate::parameters::Parameters;
use crate::telemetry::Monitor;

/// In points.
pub const SMALLEST: [f32; 2] = [980.0, 620.0];
pub const USUAL: [f32; 2] = [1120.0, 700.0];
pub const LARGEST: [f32; 2] = [2000.0, 1250.0];

struct Shared {
    parameters: Arc<Parameters>,
    monitor: Arc<Monitor>,
    memory: Mutex<EditHistory>,
    scale: AtomicF64,
}

/// The framework's editor fixes its size before any state is loaded, so a new one is made for each opening.
pub struct Window {
    shared: Arc<Shared>,
    repaint: RepaintNotifier,
}

impl Window {
    pub fn new(
        parameters: Arc<Parameters>,
        monitor: Arc<Monitor>,
        repaint: RepaintNotifier,
    ) -> Self {
        Self {
            shared: Arc::new(Shared {
                parameters,
                monitor,
                memory: Mutex::default(),
                scale: AtomicF64::new(1.0),
            }),
            repaint,
        }
    }

    fn points(&self) -> LogicalSize<f32> {
        let saved = self.shared.parameters.project.editor_state().size.unwrap_or(USUAL);
        let [width, height] = [0, 1].map(|side| saved[side].clamp(SMALLEST[side], LARGEST[side]));
        LogicalSize::new(width, height)
    }
}

impl Editor for Window {
    type Handle = closing::ClosingHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        host: GuiContext,
        methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let Shared { parameters, monitor, memory, .. } = &*self.shared;
        let memory = std::mem::take(&mut *memory.lock().unwrap_or_else(PoisonError::into_inner));
        let view = View::new(
            ParamEditor::new(parameters.clone(), host.clone(), memory),
            PresetLibrary::new(parameters.project.editor_state().preset),
            monitor.clone(),
        );
        let settings =
            EguiNiceSettings::new().with_tile("Descant").with_resize_hint(self.resize_hint());
        let (alive, end) = mpsc::channel();
        let editor = create_egui_editor(
            EguiEditorState::from_size(self.points(), 1.0),
            self.repaint.clone(),
            settings,
            App { view, shared: self.shared.clone(), alive: Some(alive) },
        );
        let spawned = editor.ok_or("the editor could not be made")?.spawn(
            parent,
            wait_for_parent,
            fallback_scale,
            host,
            methods,
        )?;
        Ok(closing::awaited(spawned, end))
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.points().into(), self.shared.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        let [smallest, largest] =
            [SMALLEST, LARGEST].map(|[width, height]| Some(LogicalSize::new(width, height)));
        ResizeHint {
            size_constraints: SizeConstraints::logical(smallest, largest),
            ..ResizeHint::RESIZABLE
        }
    }
}

struct App {
    view: View,
    shared: Arc<Shared>,
    alive: Option<Sender<()>>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        closing::drop_with_this_thread(self.alive.take());
        theme::install(&context);
        self.resized(frame.baseview_window().size());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        keep_focus(ui.ctx(), frame);
        let window = ui.ctx().content_rect();
        let parameters = &self.shared.parameters;
        // The host may have loaded a project with another preset.
        self.view.library.name = parameters.project.editor_state().preset;
        ResizableWindow::new("window").min_size(SMALLEST.into()).max_size(LARGEST.into()).show(
            ui,
            |ui| {
                // A host may ignore the limits. The layout does not shrink past its own.
                self.view.show(
                    ui,
                    egui::Rect::from_min_size(window.min, window.size().max(SMALLEST.into())),
                );
            },
        );
        parameters.project.change_editor_state(|editor_state| {
            editor_state.preset.clone_from(&self.view.library.name)
        });
    }

    fn resized(&mut self, size: WindowSize) {
        self.shared.scale.store(size.scale_factor, Relaxed);
        self.shared.parameters.project.change_editor_state(|editor_state| {
            editor_state.size =
                Some([size.logical.width, size.logical.height].map(|side| side.round() as f32))
        });
    }
}

// The framework never says that the editor has closed, but it does drop this.
impl Drop for App {
    fn drop(&mut self) {
        *self.shared.memory.lock().unwrap_or_else(PoisonError::into_inner) =
            std::mem::take(&mut self.view.editor.memory);
    }
}

/// On a click, both the editor and the host's window ask for the keyboard, and at times the host asks last.
/// So it is taken back while a value is being typed, unless the pointer has gone elsewhere.
fn keep_focus(context: &egui::Context, frame: &Frame) {
    let window = frame.baseview_window();
    if context.text_edit_focused()
        && !window.has_focus()
        && context.input(|input| input.pointer.has_pointer())
    {
        // If it fails, the window is hidden and there is nobody typing.
        let _ = window.focus();
    }
}
