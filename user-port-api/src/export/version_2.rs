//! A [`Peripheral`] under a version 2 host: each callback is one method.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;

use super::c_string;
use super::instance::Instance;
use crate::abi::{self, Answer, Device, Event, Init, LineFormat, UserPort, VERSION_2};
use crate::host::{Host, Received};
use crate::{Peripheral, Port};

/// # Safety
/// `init` comes from a version 2 host, and `port` has room for `init.port_size` bytes.
pub unsafe fn start<P: Peripheral>(init: &Init, port: *mut Device) -> Result<(), String> {
    // SAFETY: the host ends its list of options with an empty one.
    let options = unsafe { read_options(init.options) };
    let instance = Instance::<P>::start(Arc::new(Table(init.host)), options, init.wired, init.cpu_hz)?;
    let device = Device {
        v1: UserPort {
            api_version: VERSION_2,
            userdata: Box::into_raw(Box::new(instance)).cast(),
            cleanup: Some(cleanup::<P>),
            ..UserPort::default()
        },
        size: init.port_size.min(size_of::<Device>() as u32),
        event: Some(event::<P>),
        reset: Some(reset::<P>),
        report: Some(report::<P>),
        finish: Some(finish::<P>),
    };
    // SAFETY: `size` is no more than either side has.
    unsafe { port.cast::<u8>().copy_from_nonoverlapping((&raw const device).cast(), device.size as usize) };
    Ok(())
}

/// # Safety
/// `at` is a list of strings that ends with an empty one.
unsafe fn read_options(mut at: *const c_char) -> Vec<(String, String)> {
    let mut options = Vec::new();
    loop {
        // SAFETY: `at` is the start of one of the list's strings.
        let pair = unsafe { CStr::from_ptr(at) };
        let text = pair.to_string_lossy();
        let Some((key, value)) = text.split_once('=') else { return options };
        options.push((key.to_owned(), value.to_owned()));
        at = at.wrapping_add(pair.count_bytes() + 1);
    }
}

macro_rules! callbacks {
    ($($method:ident),*) => {$(
        unsafe extern "C" fn $method<P: Peripheral>(event: *const Event, answer: *mut Answer, userdata: *mut c_void) {
            // SAFETY: the host lends its event and answer for the call, and `userdata` is the box from `start`.
            let (event, answer, instance) = unsafe { (&*event, &mut *answer, &mut *userdata.cast::<Instance<P>>()) };
            instance.call(event, answer, |peripheral: &mut P, port: &mut Port| peripheral.$method(port));
        }
    )*};
}

callbacks!(event, reset, report, finish);

unsafe extern "C" fn cleanup<P: Peripheral>(_is_poweroff: bool, userdata: *mut c_void) {
    // SAFETY: `userdata` is the box from `start`, and cleanup comes once.
    drop(unsafe { Box::from_raw(userdata.cast::<Instance<P>>()) });
}

/// The host's table of calls. It is valid until cleanup returns, and nothing here outlives that: the instance
/// is dropped then, and closes its loggers.
struct Table(*const abi::Host);

// SAFETY: the ABI lets any thread call the host.
unsafe impl Send for Table {}
// SAFETY: as for `Send`.
unsafe impl Sync for Table {}

impl Host for Table {
    fn log(&self, level: u32, text: &str) {
        // SAFETY: the table is valid, and the text outlives the call.
        unsafe { ((*self.0).log)(self.0, level, c_string(text).as_ptr()) }
    }

    fn set_state(&self, key: &str, value: &str) {
        // SAFETY: the table is valid, and both texts outlive the call.
        unsafe { ((*self.0).set_state)(self.0, c_string(key).as_ptr(), c_string(value).as_ptr()) }
    }

    fn receive(&self) -> Received {
        // SAFETY: the table is valid.
        unsafe { ((*self.0).receive)(self.0) }.into()
    }

    fn send(&self, byte: u8) -> bool {
        // SAFETY: the table is valid.
        unsafe { ((*self.0).send)(self.0, byte.into()) != 0 }
    }

    fn line_format(&self, format: &mut LineFormat) {
        format.size = size_of::<LineFormat>() as u32;
        // SAFETY: the table is valid, and `format` is as long as it says.
        unsafe { ((*self.0).line_format)(self.0, format) }
    }
}
