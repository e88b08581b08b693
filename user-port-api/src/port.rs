//! A peripheral's view of the world during one call.

use std::fmt::Display;

use crate::abi::{Answer, Event, LineFormat, NEVER, cause, flag, level};
use crate::host::{Host, Received};

/// The time, the pins and the host. Whatever is set here stays set until it is changed.
///
/// `pins` is always a mask in which bit n is the nth pin of the description. Times are nanoseconds.
pub struct Port<'a> {
    pub(crate) event: &'a Event,
    pub(crate) answer: &'a mut Answer,
    pub(crate) host: &'a dyn Host,
}

/// What happened.
impl Port<'_> {
    /// The time since power-on.
    #[inline]
    pub fn now(&self) -> u64 {
        self.event.now
    }

    /// Whether this is the first event.
    #[inline]
    pub fn is_start(&self) -> bool {
        self.event.causes & cause::START != 0
    }

    /// Whether the requested wake time has come.
    #[inline]
    pub fn is_wake(&self) -> bool {
        self.event.causes & cause::WAKE != 0
    }

    /// Whether the byte stream has new input, has new room, or has ended.
    #[inline]
    pub fn has_stream_news(&self) -> bool {
        self.event.causes & cause::STREAM != 0
    }

    /// The pins that are high. A pin that is not wired reads high.
    #[inline]
    pub fn levels(&self) -> u32 {
        self.event.levels
    }

    /// Whether all of `pins` are high.
    #[inline]
    pub fn is_high(&self, pins: u32) -> bool {
        self.event.levels & pins == pins
    }

    /// Whether any of `pins` changed level, be it by this peripheral's own doing.
    #[inline]
    pub fn changed(&self, pins: u32) -> bool {
        self.event.changed & pins != 0
    }

    /// Whether any of `pins` went high.
    #[inline]
    pub fn rose(&self, pins: u32) -> bool {
        self.changed(pins & self.event.levels)
    }

    /// Whether any of `pins` went low.
    #[inline]
    pub fn fell(&self, pins: u32) -> bool {
        self.changed(pins & !self.event.levels)
    }

    /// The pins that another party drives.
    #[inline]
    pub fn driven(&self) -> u32 {
        self.event.driven
    }
}

/// The answer.
impl Port<'_> {
    /// Drives `pins` to one level.
    #[inline]
    pub fn drive(&mut self, pins: u32, high: bool) {
        self.drive_levels(pins, if high { pins } else { 0 });
    }

    /// Drives each of `pins` to its bit in `levels`.
    #[inline]
    pub fn drive_levels(&mut self, pins: u32, levels: u32) {
        self.answer.drive |= pins;
        self.answer.high = self.answer.high & !pins | levels & pins;
    }

    /// Lets go of `pins`.
    #[inline]
    pub fn release(&mut self, pins: u32) {
        self.answer.drive &= !pins;
    }

    /// Puts a pull-up on `pins`.
    pub fn pull_up(&mut self, pins: u32) {
        self.remove_pull(pins);
        self.answer.pull_up |= pins;
    }

    /// Puts a pull-down on `pins`.
    pub fn pull_down(&mut self, pins: u32) {
        self.remove_pull(pins);
        self.answer.pull_down |= pins;
    }

    /// Takes this peripheral's pulls off `pins`.
    pub fn remove_pull(&mut self, pins: u32) {
        self.answer.pull_up &= !pins;
        self.answer.pull_down &= !pins;
    }

    /// Asks for one event at `time`, in place of any earlier request.
    #[inline]
    pub fn wake_at(&mut self, time: u64) {
        self.answer.wake = time;
    }

    /// Asks for one event after `delay`, in place of any earlier request.
    #[inline]
    pub fn wake_in(&mut self, delay: u64) {
        self.wake_at(self.now().saturating_add(delay));
    }

    /// Withdraws the request for an event.
    #[inline]
    pub fn cancel_wake(&mut self) {
        self.wake_at(NEVER);
    }

    /// Ends the run with an exit status.
    pub fn stop(&mut self, exit_status: u8) {
        self.answer.flags |= flag::STOP;
        self.answer.exit_status = exit_status.into();
    }

    /// Asks that the run keep pace with the host's clock, or withdraws that.
    pub fn set_real_time(&mut self, on: bool) {
        self.answer.flags = self.answer.flags & !flag::REAL_TIME | if on { flag::REAL_TIME } else { 0 };
    }
}

/// The host.
impl Port<'_> {
    /// Logs an error and fails the verdict, so that the run cannot end with status 0.
    pub fn complain(&mut self, text: impl Display) {
        self.answer.flags |= flag::FAILED;
        self.error(text);
    }

    /// Logs an error, which ends a run under `-strict`.
    pub fn error(&self, text: impl Display) {
        self.host.log(level::ERROR, &text.to_string());
    }

    /// Logs a warning.
    pub fn warn(&self, text: impl Display) {
        self.host.log(level::WARNING, &text.to_string());
    }

    /// Logs a note.
    pub fn info(&self, text: impl Display) {
        self.host.log(level::INFO, &text.to_string());
    }

    /// Logs a detail that is shown on request.
    pub fn debug(&self, text: impl Display) {
        self.host.log(level::DEBUG, &text.to_string());
    }

    /// Publishes a value for tests and the port panel, which shows the keys `status` (one line) and `screen`.
    pub fn set_state(&self, key: &str, value: impl Display) {
        self.host.set_state(key, &value.to_string());
    }

    /// Takes the byte stream's next byte. It never waits for a live far end.
    pub fn receive(&mut self) -> Received {
        self.host.receive()
    }

    /// Gives the byte stream a byte. False means that there is no room; an event comes when there is.
    #[must_use = "a byte that was not taken is lost"]
    pub fn send(&mut self, byte: u8) -> bool {
        self.host.send(byte)
    }

    /// Offers a serial format, which a real adapter adopts. Returns the far end's own, where it sets one.
    pub fn line_format(&mut self, mut offer: LineFormat) -> LineFormat {
        self.host.line_format(&mut offer);
        offer
    }
}
