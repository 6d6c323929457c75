//! A host's window on Windows. The editor runs on this thread, so its messages are served while we wait.

use std::cell::RefCell;
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, RECT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use super::Button;

/// Virtual keys.
pub const SPACE: u8 = VK_SPACE as u8;
pub const CONTROL: u8 = VK_CONTROL as u8;
pub const Z: u8 = b'Z';
pub const I: u8 = b'I';
pub const UP: u8 = VK_UP as u8;
pub const RIGHT: u8 = VK_RIGHT as u8;
pub const ENTER: u8 = VK_RETURN as u8;
pub const DIGITS: [u8; 10] = *b"0123456789";

thread_local!(static KEYS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) });

unsafe extern "system" fn serve(window: HWND, message: u32, key: WPARAM, more: LPARAM) -> LRESULT {
    if message == WM_KEYDOWN {
        KEYS.with_borrow_mut(|keys| keys.push(key as u8));
    }
    unsafe { DefWindowProcW(window, message, key, more) }
}

/// Returns whether this thread had a message waiting.
pub fn serve_message() -> bool {
    let mut message = MSG::default();
    unsafe {
        let has_one = PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0;
        if has_one {
            TranslateMessage(&message);
            DispatchMessageW(&message);
        }
        has_one
    }
}

pub struct Window(HWND);

impl Window {
    pub fn new() -> Self {
        KEYS.take();
        let name = w!("Host");
        unsafe {
            // A background that the editor never uses shows any part that it leaves bare.
            let class = WNDCLASSW::default();
            let brush = CreateSolidBrush(0xff00ff);
            RegisterClassW(&WNDCLASSW {
                lpfnWndProc: Some(serve),
                lpszClassName: name,
                hbrBackground: brush,
                ..class
            });
            let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
            let window = CreateWindowExW(
                0,
                name,
                name,
                style,
                0,
                0,
                1120,
                700,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            );
            assert!(!window.is_null());
            SetForegroundWindow(window);
            Self(window)
        }
    }

    pub fn handle(&self) -> usize {
        self.0 as usize
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        unsafe {
            SetWindowPos(self.0, null_mut(), 0, 0, width as i32, height as i32, SWP_NOZORDER)
        };
    }

    pub fn wait(&self, time: Duration) {
        let start = Instant::now();
        while start.elapsed() < time {
            if !serve_message() {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        // Automation posts messages, and nothing is painted while any of those wait.
        while unsafe { GetQueueStatus(QS_POSTMESSAGE) } >> 16 != 0 && serve_message() {}
        (0..8).take_while(|_| serve_message()).for_each(drop);
    }

    /// The width and height, and four bytes for each pixel, blue first. They are read from the screen, as a user sees them.
    pub fn pixels(&self) -> ([usize; 2], Vec<u8>) {
        let mut rect = RECT::default();
        unsafe {
            GetClientRect(self.0, &mut rect);
            let width = rect.right;
            let height = rect.bottom;
            let screen = GetDC(null_mut());
            let memory = CreateCompatibleDC(screen);
            let bitmap = CreateCompatibleBitmap(screen, width, height);
            SelectObject(memory, bitmap);
            assert_ne!(BitBlt(memory, 0, 0, width, height, screen, 0, 0, SRCCOPY), 0);
            let mut bytes = vec![0; (4 * width * height) as usize];
            GetBitmapBits(bitmap, bytes.len() as i32, bytes.as_mut_ptr().cast());
            DeleteDC(memory);
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
            if std::env::var_os("WINEPREFIX").is_some() {
                draw_last_frame(GetWindow(self.0, GW_CHILD), width as usize, &mut bytes);
            }
            ([width as usize, height as usize], bytes)
        }
    }

    pub fn point(&self, [x, y]: [i16; 2]) {
        unsafe {
            SetCursorPos(x.into(), y.into());
            mouse_event(MOUSEEVENTF_MOVE, 0, 0, 0, 0);
        }
    }

    pub fn button(&self, button: Button, is_down: bool) {
        let up_and_down = match button {
            Button::Left => [MOUSEEVENTF_LEFTUP, MOUSEEVENTF_LEFTDOWN],
            Button::Right => [MOUSEEVENTF_RIGHTUP, MOUSEEVENTF_RIGHTDOWN],
        };
        unsafe { mouse_event(up_and_down[usize::from(is_down)], 0, 0, 0, 0) };
    }

    pub fn key(&self, code: u8, is_down: bool) {
        let extended = if [UP, RIGHT].contains(&code) { KEYEVENTF_EXTENDEDKEY } else { 0 };
        let flags = extended | if is_down { 0 } else { KEYEVENTF_KEYUP };
        unsafe { keybd_event(code, MapVirtualKeyW(code.into(), MAPVK_VK_TO_VSC) as u8, flags, 0) };
        self.wait(Duration::from_millis(20));
    }

    pub fn keys_received(&self) -> Vec<u8> {
        KEYS.take()
    }

    pub fn take_focus(&self) {
        unsafe { SetFocus(self.0) };
    }
}

/// Debian's Wine 8 gives a child window nothing to draw on, so any program's OpenGL child stays blank on the screen.
/// The frame that was last drawn is still in its buffer.
fn draw_last_frame(editor: HWND, width: usize, screen: &mut [u8]) {
    let mut rect = RECT::default();
    unsafe {
        GetClientRect(editor, &mut rect);
        let device = GetDC(editor);
        let row = 4 * rect.right.max(1) as usize;
        let context = wglCreateContext(device);
        let mut frame = vec![0u8; row * rect.bottom as usize];
        if wglMakeCurrent(device, context) != 0 {
            glReadPixels(
                0,
                0,
                rect.right,
                rect.bottom,
                GL_BGRA_EXT,
                GL_UNSIGNED_BYTE,
                frame.as_mut_ptr().cast(),
            );
            wglMakeCurrent(null_mut(), null_mut());
        }
        wglDeleteContext(context);
        ReleaseDC(editor, device);
        for (to, from) in screen.chunks_mut(4 * width).zip(frame.chunks(row).rev()) {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.0) };
    }
}
