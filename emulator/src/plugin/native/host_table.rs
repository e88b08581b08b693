//! `x16_host_t`: an instance's [`Services`] as C functions.

use std::ffi::c_char;
use std::sync::Arc;

use user_port_api::LineFormat;
use user_port_api::abi::Host;

use super::text_from;
use crate::plugin::Services;

/// The table comes first, so that a pointer to it also leads to the services.
#[repr(C)]
pub struct HostTable {
    table: Host,
    services: Arc<Services>,
}

impl HostTable {
    pub fn new(services: Arc<Services>) -> Self {
        Self {
            table: Host { size: size_of::<Host>() as u32, log, set_state, receive, send, line_format },
            services,
        }
    }
}

/// # Safety
/// `host` is the pointer that the instance was given, and its cleanup has not returned.
unsafe fn services<'a>(host: *const Host) -> &'a Services {
    // SAFETY: the caller's promise.
    unsafe { &(*host.cast::<HostTable>()).services }
}

unsafe extern "C" fn log(host: *const Host, level: u32, text: *const c_char) {
    // SAFETY: the ABI asks for the instance's own table and a string.
    unsafe { services(host).log(level, &text_from(text).unwrap_or_default()) }
}

unsafe extern "C" fn set_state(host: *const Host, key: *const c_char, value: *const c_char) {
    // SAFETY: the ABI asks for the instance's own table and two strings.
    unsafe {
        services(host).set_state(&text_from(key).unwrap_or_default(), &text_from(value).unwrap_or_default())
    }
}

unsafe extern "C" fn receive(host: *const Host) -> i32 {
    // SAFETY: the ABI asks for the instance's own table.
    unsafe { services(host) }.receive().into()
}

unsafe extern "C" fn send(host: *const Host, byte: u32) -> i32 {
    // SAFETY: the ABI asks for the instance's own table.
    unsafe { services(host) }.send(byte as u8).into()
}

unsafe extern "C" fn line_format(host: *const Host, format: *mut LineFormat) {
    // SAFETY: the ABI asks for the instance's own table, and a format that is as long as it says.
    unsafe {
        if !format.is_null() && (*format).size as usize >= size_of::<LineFormat>() {
            services(host).line_format(&mut *format);
        }
    }
}
