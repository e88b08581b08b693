//! Both directions of an asynchronous serial line: all of a serial part but its flow control.
//!
//! In each event a part calls [`Link::listen`], then [`Link::talk`].

use user_port_api::{Error, Line, NEVER, Pin, Port, Setup};

use super::format::Format;
use super::inbox::Inbox;
use super::inspector::Inspector;
use super::outbox::{OVERRUN, Outbox};
use super::pace::Pace;
use super::receiver::{Fault, Frame, Receiver};
use super::transmitter::Transmitter;
use crate::rules::Rules;
use crate::time::Nanos;

/// A part's first pin.
pub const RXD_PIN: Pin = Pin::input("rxd", "Data from the X16").on(Line::PA0);
/// A part's second pin.
pub const TXD_PIN: Pin = Pin::output("txd", "Data to the X16").on(Line::PA1);
const RXD: u32 = 1 << 0;
const TXD: u32 = 1 << 1;

/// What flow control says about the next character.
#[derive(Clone, Copy, PartialEq)]
pub enum Permit {
    NoFlowControl,
    Go,
    Wait,
}

/// How far the program has come in setting up its output.
#[derive(Clone, Copy, PartialEq)]
enum Program {
    Absent,
    /// The pin went low as it became an output, which may be a slip and not a start bit.
    SettingUp,
    Up,
}

pub struct Link {
    pub inbox: Inbox,
    pub outbox: Outbox,
    format: Format,
    receiver: Receiver,
    inspector: Inspector,
    rules: Rules,
    transmitter: Transmitter,
    pace: Pace,
    program: Program,
    /// A flow control character, which goes ahead of the rest.
    urgent: Option<u8>,
}

impl Link {
    pub fn new(setup: &Setup, format: Format, inbox: Inbox, outbox: Outbox) -> Result<Self, Error> {
        Ok(Self {
            format,
            inbox,
            outbox,
            receiver: Receiver::new(format),
            inspector: Inspector::new(setup)?,
            rules: Rules::default(),
            transmitter: Transmitter::new(),
            pace: Pace::new(setup)?,
            program: Program::Absent,
            urgent: None,
        })
    }

    pub fn format(&self) -> &Format {
        &self.format
    }

    /// Holds from the next character on.
    pub fn set_format(&mut self, format: Format) {
        self.format = format;
        self.inspector.restart();
    }

    pub fn is_sending(&self) -> bool {
        !self.transmitter.is_idle()
    }

    /// Sends `byte` next, whatever the pace and flow control say.
    pub fn send_first(&mut self, byte: u8) {
        self.urgent = Some(byte);
    }

    /// Follows rxd. Gives the byte that has just come, if any.
    pub fn listen(&mut self, port: &mut Port) -> Option<u8> {
        let now = port.now();
        self.outbox.update(port);
        let mut byte = None;
        if now >= self.receiver.deadline() {
            byte = self.receiver.sample_stop_bit().and_then(|frame| self.accept(port, &frame));
        }
        if self.program == Program::Absent && port.driven() & RXD != 0 {
            self.program = if port.fell(RXD) { Program::SettingUp } else { Program::Up };
            self.pace.note_program_is_up(now);
        }
        if port.changed(RXD) && self.program != Program::Absent {
            self.pace.note_activity(now);
            if self.program == Program::Up {
                self.inspector.note_edge(now, port.is_high(RXD));
            }
            if let Some(frame) = self.receiver.edge(now, port.is_high(RXD), &self.format) {
                byte = self.accept(port, &frame);
            }
        }
        byte
    }

    /// Passes a byte that has come on to the host.
    pub fn deliver(&mut self, port: &mut Port, byte: u8) {
        self.outbox.put(port, &mut self.rules, byte);
    }

    /// Drives txd, and asks for the next event that the link needs.
    pub fn talk(&mut self, port: &mut Port, permit: Permit) {
        let now = port.now();
        self.inbox.fill(port);
        if now >= self.transmitter.deadline() {
            self.transmitter.step();
            self.pace.note_activity(now);
        }
        let wake = if self.transmitter.is_idle() { self.send_next(port, permit) } else { NEVER };
        port.drive(TXD, self.transmitter.is_high());
        let deadlines = [self.transmitter.deadline(), self.receiver.deadline(), self.outbox.deadline()];
        port.wake_at(deadlines.into_iter().fold(wake, u64::min));
    }

    /// The VIA is about to let go of its lines, so a frame that was under way is dropped.
    pub fn reset(&mut self, port: &mut Port) {
        self.receiver = Receiver::new(self.format);
        self.program = Program::Absent;
        self.pace.reset(port.now());
        // The next event is planned once it has.
        port.wake_in(1);
    }

    pub fn report(&self, port: &Port) {
        let (received, sent) = (self.outbox.received, self.inbox.taken);
        port.set_state("status", format_args!("{}, received {received}, sent {sent}", self.format));
        port.set_state("received", received);
        port.set_state("sent", sent);
        port.set_state("overruns", self.rules.count(OVERRUN));
        self.inspector.report(port, &self.rules, &self.format);
        self.rules.report(port);
    }

    pub fn finish(&mut self, port: &mut Port) {
        if let Some(byte) = self.receiver.finish(port.now()).and_then(|frame| self.accept(port, &frame)) {
            self.deliver(port, byte);
        }
        // Only a warning, since the user may have ended the run.
        if self.receiver.is_in_frame() && self.program == Program::Up {
            port.warn("the run ended in the middle of a character from the X16, which is lost");
        }
        self.outbox.finish(port, &self.rules);
        self.inspector.finish(port, &mut self.rules, &self.format);
        self.rules.finish(port);
    }

    fn accept(&mut self, port: &mut Port, frame: &Frame) -> Option<u8> {
        if self.program == Program::SettingUp {
            self.program = Program::Up;
            return accept_dip(port, frame);
        }
        self.inspector.inspect(port, &mut self.rules, frame, &self.format);
        frame.byte
    }

    /// Begins a character or ends the run if it is time to. Gives that time if it is still to come.
    fn send_next(&mut self, port: &mut Port, permit: Permit) -> u64 {
        let now = port.now();
        if let Some(byte) = self.urgent.take() {
            self.transmitter.begin(now, byte, &self.format);
            return NEVER;
        }
        let due = if self.inbox.wants_stop() {
            self.pace.note_input_waits(now);
            self.pace.stop_time(&self.format)
        } else if self.inbox.peek().is_some() && permit != Permit::Wait {
            self.pace.note_input_waits(now);
            self.pace.send_time(&self.format, permit == Permit::Go)
        } else {
            NEVER
        };
        if now < due {
            return due;
        }
        match self.inbox.take(port) {
            Some(byte) => self.transmitter.begin(now, byte, &self.format),
            None => port.stop(0),
        }
        NEVER
    }
}

/// Takes the frame that began as the line became an output.
fn accept_dip(port: &Port, frame: &Frame) -> Option<u8> {
    const MEND: &str = "set the output bit before the direction";
    if let Some(Fault::FalseStart { low_nanos } | Fault::Break { low_nanos }) = frame.fault {
        port.warn(format_args!(
            "rxd was low for {} when its line became an output; {MEND}",
            Nanos(low_nanos)
        ));
        return None;
    }
    let byte = frame.byte?;
    // An open-drain driver begins every character like that, and has let go again by the stop bit.
    if port.driven() & RXD != 0 {
        port.warn(format_args!(
            "rxd fell when its line became an output, and that read as ${byte:02X}; {MEND}"
        ));
    }
    Some(byte)
}
