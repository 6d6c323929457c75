//! A host's window on X11.

use std::time::Duration;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, ConnectionExt as _, ImageFormat, WindowClass};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Button;

/// Key codes.
pub const SPACE: u8 = 65;
pub const CONTROL: u8 = 37;
pub const Z: u8 = 52;
pub const I: u8 = 31;
pub const UP: u8 = 111;
pub const RIGHT: u8 = 114;
pub const ENTER: u8 = 36;
pub const DIGITS: [u8; 10] = [19, 10, 11, 12, 13, 14, 15, 16, 17, 18];

pub struct Window {
    x11: RustConnection,
    window: u32,
}

impl Window {
    pub fn new() -> Self {
        let (x11, screen) = x11rb::connect(None).unwrap();
        let window = x11.generate_id().unwrap();
        let root = x11.setup().roots[screen].root;
        // A background that the editor never uses shows any part that it leaves bare.
        let look = xproto::CreateWindowAux::new()
            .background_pixel(0xff00ff)
            .event_mask(xproto::EventMask::KEY_PRESS);
        x11.create_window(0, window, root, 0, 0, 1120, 700, 0, WindowClass::INPUT_OUTPUT, 0, &look)
            .unwrap();
        x11.map_window(window).unwrap();
        x11.sync().unwrap();
        Self { x11, window }
    }

    pub fn handle(&self) -> usize {
        self.window as usize
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        self.x11
            .configure_window(
                self.window,
                &xproto::ConfigureWindowAux::new().width(width).height(height),
            )
            .unwrap();
        self.x11.sync().unwrap();
    }

    pub fn wait(&self, time: Duration) {
        std::thread::sleep(time);
    }

    /// The width and height, and four bytes for each pixel, blue first.
    pub fn pixels(&self) -> ([usize; 2], Vec<u8>) {
        let size = self.x11.get_geometry(self.window).unwrap().reply().unwrap();
        let image = self.x11.get_image(
            ImageFormat::Z_PIXMAP,
            self.window,
            0,
            0,
            size.width,
            size.height,
            !0,
        );
        ([size.width.into(), size.height.into()], image.unwrap().reply().unwrap().data)
    }

    fn fake(&self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        self.x11.xtest_fake_input(kind, detail, 0, 0, x, y, 0).unwrap();
        self.x11.sync().unwrap();
    }

    pub fn point(&self, at: [i16; 2]) {
        self.fake(xproto::MOTION_NOTIFY_EVENT, 0, at);
    }

    pub fn button(&self, button: Button, is_down: bool) {
        let kind = if is_down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT };
        self.fake(kind, if matches!(button, Button::Left) { 1 } else { 3 }, [0; 2]);
    }

    pub fn key(&self, code: u8, is_down: bool) {
        self.fake(
            if is_down { xproto::KEY_PRESS_EVENT } else { xproto::KEY_RELEASE_EVENT },
            code,
            [0; 2],
        );
    }

    pub fn keys_received(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.x11.poll_for_event().unwrap());
        events
            .filter_map(
                |event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None },
            )
            .collect()
    }

    pub fn take_focus(&self) {
        self.x11
            .set_input_focus(xproto::InputFocus::NONE, x11rb::NONE, x11rb::CURRENT_TIME)
            .unwrap();
        self.x11.sync().unwrap();
    }
}
