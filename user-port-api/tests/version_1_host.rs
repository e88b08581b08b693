//! A peripheral written on the trait, driven the way x16emu drives a library.
#![allow(unsafe_code, reason = "the test plays the host")]

use std::cell::RefCell;
use std::ffi::{CStr, c_char};

use user_port_api::abi::{InitArgs, UserPort};
use user_port_api::{Description, Entry, Error, Line, Opt, Peripheral, Pin, Port, Setup};

const TRIGGER: u32 = 1 << 0;
const Q: u32 = 1 << 1;
const PANIC: u32 = 1 << 2;

struct OneShot {
    width: u64,
}

impl Peripheral for OneShot {
    const DESCRIPTION: Description = Description::new("one-shot", "A pulse for each falling edge")
        .pins(&[
            Pin::input("trigger", "").on(Line::PB2),
            Pin::output("q", "").on(Line::CA1),
            Pin::input("panic", "").on(Line::PA0),
            Pin::input("spare", ""),
        ])
        .options(&[Opt::integer("width", "", 1..=1000).default("500")]);

    fn start(setup: &Setup) -> Result<Self, Error> {
        assert!(setup.is_wired(TRIGGER | Q | PANIC) && !setup.is_wired(1 << 3));
        Ok(Self { width: setup.get("width")? })
    }

    fn event(&mut self, port: &mut Port) {
        assert!(port.is_high(PANIC), "on purpose");
        if port.fell(TRIGGER) {
            port.drive(Q, true);
            port.wake_in(self.width);
        } else if port.is_start() || port.is_wake() {
            port.drive(Q, false);
        }
    }
}

struct Unstartable;

impl Peripheral for Unstartable {
    const DESCRIPTION: Description = Description::new("unstartable", "");

    fn start(_: &Setup) -> Result<Self, Error> {
        panic!("no cable");
    }

    fn event(&mut self, _: &mut Port) {}
}

thread_local!(static ERROR: RefCell<String> = const { RefCell::new(String::new()) });

unsafe extern "C" fn set_error(message: *const c_char) {
    // SAFETY: the crate passes a string.
    ERROR.set(unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned());
}

struct Host(UserPort);

impl Host {
    fn start<P: Peripheral>() -> Result<Self, String> {
        let (mut args, mut port) =
            (InitArgs { api_version: 1, set_error: Some(set_error) }, UserPort::default());
        // SAFETY: both are version 1 structs.
        let result = unsafe { (Entry::of::<P>().init)(&mut args, &mut port) };
        if result < 0 { Err(ERROR.take()) } else { Ok(Self(port)) }
    }

    fn write(&self, lines: u32) {
        // SAFETY: the callback goes with the userdata.
        unsafe { self.0.write.unwrap()(lines, self.0.userdata) }
    }

    /// CA1 after each of `count` cycles.
    fn steps(&self, count: usize) -> Vec<bool> {
        // SAFETY: the callback goes with the userdata.
        (0..count)
            .map(|_| unsafe { self.0.step.unwrap()(125.0, self.0.userdata) } & Line::CA1.mask() != 0)
            .collect()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: the callback goes with the userdata, and this is its only call.
        unsafe { self.0.cleanup.unwrap()(true, self.0.userdata) }
    }
}

#[test]
fn it_runs_on_its_default_pins_with_its_default_options() {
    let host = Host::start::<OneShot>().unwrap();
    assert_eq!(
        (host.0.api_version, host.0.connected_pins),
        (1, Line::PA0.mask() | Line::PB2.mask() | Line::CA1.mask())
    );
    host.write(Line::PA0.mask() | Line::PB2.mask());
    assert_eq!(host.steps(2), [false, false]);
    host.write(Line::PA0.mask());
    assert_eq!(host.steps(5), [true, true, true, false, false]);
}

#[test]
fn a_panic_in_a_callback_lets_go_of_the_lines_and_goes_no_further() {
    let host = Host::start::<OneShot>().unwrap();
    assert_eq!(host.steps(1), [false]);
    host.write(Line::PB2.mask());
    host.write(0);
    assert_eq!(host.steps(6), [true; 6]);
}

#[test]
fn a_panic_at_the_start_is_a_refusal() {
    assert_eq!(Host::start::<Unstartable>().err().unwrap(), "panicked: no cable");
}
