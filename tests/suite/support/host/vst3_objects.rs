//! The objects that a VST3 host hands to a plugin.
//!
//! Their methods trust the plugin's pointers, as the format requires.

#![allow(non_snake_case, reason = "the format names the methods")]

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::thread::ThreadId;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

use super::Purpose;

/// The host's context, its handler of edits and the frame round the editor, in one.
pub struct Context {
    main_thread: ThreadId,
    pub restarts: AtomicUsize,
    pub is_dirty: AtomicBool,
    /// Calls that were made on another thread.
    pub misplaced: AtomicUsize,
    pub open_gestures: AtomicIsize,
    /// What the editor changed, on its way to the processor.
    pub edits: Mutex<Vec<(u32, f64)>>,
    /// The plugin's handlers, as addresses, and the file that each waits on.
    pub handlers: Mutex<Vec<(usize, FileDescriptor)>>,
}

impl Class for Context {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Context {
    pub fn new() -> ComWrapper<Self> {
        let (restarts, is_dirty, misplaced, open_gestures, edits, handlers) = Default::default();
        ComWrapper::new(Self {
            main_thread: std::thread::current().id(),
            restarts,
            is_dirty,
            misplaced,
            open_gestures,
            edits,
            handlers,
        })
    }

    fn check_thread(&self) -> tresult {
        self.misplaced.fetch_add((std::thread::current().id() != self.main_thread).into(), Relaxed);
        kResultOk
    }

    /// A handler with nothing to read does nothing, so all are called.
    pub fn run_loop_once(&self) {
        let handlers = self.handlers.lock().unwrap().clone();
        for (handler, file) in handlers {
            unsafe { ComRef::from_raw(handler as *mut IEventHandler).unwrap().onFDIsSet(file) };
        }
    }
}

impl IComponentHandlerTrait for Context {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.open_gestures.fetch_add(1, Relaxed);
        self.check_thread()
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.edits.lock().unwrap().push((id, value));
        self.check_thread()
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.open_gestures.fetch_sub(1, Relaxed);
        self.check_thread()
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.restarts.fetch_add((flags & RestartFlags_::kLatencyChanged != 0).into(), Relaxed);
        self.check_thread()
    }
}

impl IComponentHandler2Trait for Context {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        self.is_dirty.store(state != 0, Relaxed);
        self.check_thread()
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Context {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        unsafe { ComRef::from_raw(view).unwrap().onSize(size) }
    }
}

impl IRunLoopTrait for Context {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        file: FileDescriptor,
    ) -> tresult {
        self.handlers.lock().unwrap().push((handler as usize, file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.handlers.lock().unwrap().retain(|(known, _)| *known != handler as usize);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

pub struct Stream {
    pub bytes: RefCell<Cursor<Vec<u8>>>,
    attributes: ComWrapper<Attributes>,
}

impl Class for Stream {
    type Interfaces = (IBStream, IStreamAttributes);
}

impl Stream {
    pub fn new(bytes: &[u8], purpose: Purpose) -> ComWrapper<Self> {
        let bytes = Cursor::new(bytes.to_vec()).into();
        ComWrapper::new(Self { bytes, attributes: ComWrapper::new(Attributes(purpose)) })
    }
}

impl IStreamAttributesTrait for Stream {
    unsafe fn getFileName(&self, _: *mut String128) -> tresult {
        kNotImplemented
    }

    unsafe fn getAttributes(&self) -> *mut IAttributeList {
        self.attributes.as_com_ref().unwrap().as_ptr()
    }
}

/// A stream's attributes, which hold only its `StateType`.
struct Attributes(Purpose);

impl Class for Attributes {
    type Interfaces = (IAttributeList,);
}

impl IAttributeListTrait for Attributes {
    unsafe fn getString(&self, id: *const char8, text: *mut TChar, _: uint32) -> tresult {
        assert_eq!(unsafe { CStr::from_ptr(id) }, c"StateType");
        let state_type = match self.0 {
            Purpose::Unsaid => return kResultFalse,
            Purpose::Project | Purpose::Duplicate => "Project",
            Purpose::Preset => "Default",
        };
        for (index, unit) in state_type.encode_utf16().chain([0]).enumerate() {
            unsafe { text.add(index).write(unit) };
        }
        kResultOk
    }

    unsafe fn setString(&self, _: *const char8, _: *const TChar) -> tresult {
        kNotImplemented
    }

    unsafe fn setInt(&self, _: *const char8, _: int64) -> tresult {
        kNotImplemented
    }

    unsafe fn getInt(&self, _: *const char8, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn setFloat(&self, _: *const char8, _: f64) -> tresult {
        kNotImplemented
    }

    unsafe fn getFloat(&self, _: *const char8, _: *mut f64) -> tresult {
        kNotImplemented
    }

    unsafe fn setBinary(&self, _: *const char8, _: *const c_void, _: uint32) -> tresult {
        kNotImplemented
    }

    unsafe fn getBinary(&self, _: *const char8, _: *mut *const c_void, _: *mut uint32) -> tresult {
        kNotImplemented
    }
}

unsafe fn give<T>(to: *mut T, value: T) -> tresult {
    if !to.is_null() {
        unsafe { to.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), size as usize) };
        unsafe { give(done, self.bytes.borrow_mut().read(buffer).unwrap() as i32) }
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts(buffer.cast(), size as usize) };
        unsafe { give(done, self.bytes.borrow_mut().write(buffer).unwrap() as i32) }
    }

    unsafe fn seek(&self, to: int64, mode: int32, found: *mut int64) -> tresult {
        let to =
            [SeekFrom::Start(to as u64), SeekFrom::Current(to), SeekFrom::End(to)][mode as usize];
        unsafe { give(found, self.bytes.borrow_mut().seek(to).unwrap() as i64) }
    }

    unsafe fn tell(&self, found: *mut int64) -> tresult {
        unsafe { give(found, self.bytes.borrow().position() as i64) }
    }
}

/// One parameter's changes in one block.
pub struct Lane(pub ParamID, pub Vec<(i32, f64)>);

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as i32
    }

    unsafe fn getPoint(&self, index: int32, time: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { give(time, self.1[index as usize].0) | give(value, self.1[index as usize].1) }
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub struct Lanes(pub Vec<ComWrapper<Lane>>);

impl Class for Lanes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Lanes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

pub struct Events(pub RefCell<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.borrow().len() as i32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        unsafe { give(event, self.0.borrow()[index as usize]) }
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        self.0.borrow_mut().push(unsafe { *event });
        kResultOk
    }
}
