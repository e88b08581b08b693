//! `[[stimulus]]`. Lines are driven by a small peripheral of the bench's own, which makes them exact to the
//! nanosecond. The rest happens at the first instruction boundary that is not early.

use std::collections::VecDeque;

use anyhow::Result;
use user_port_api::abi::{Answer, Event};
use user_port_api::{Line, NEVER};

use super::super::file::{At, Blame, Button, Level, Mistake, Stimulus};
use super::peripherals;
use crate::plugin::description::{Direction, Pin};
use crate::plugin::{
    Callback, Description, Device, Instance, Loaded, Module, Plan, Settings, Source, Spec, Startup,
};
use crate::port::Clock;
use crate::session::Session;

const DRIVER_ID: &str = "stimulus";

/// All times are nanoseconds from the program's start, in order.
pub struct Stimuli {
    actions: VecDeque<(u64, Action)>,
    changes: Vec<Change>,
    clock: Clock,
}

enum Action {
    Send { peripheral: usize, bytes: Vec<u8> },
    Type(String),
    Press(Button),
}

#[derive(Clone, Copy)]
struct Change {
    nanos: u64,
    line: Line,
    what: Drive,
}

#[derive(Clone, Copy)]
enum Drive {
    /// From now on; nothing lets go.
    Hold(Option<Level>),
    Pulse(Level),
    /// Back to what is held.
    EndPulse,
}

impl Stimuli {
    pub fn check(stimuli: &[At<Stimulus>], plans: &[Plan], clock: Clock) -> Result<Self, Mistake> {
        let mut checked = Self { actions: VecDeque::new(), changes: Vec::new(), clock };
        stimuli.iter().try_for_each(|stimulus| checked.add(stimulus, plans))?;
        checked.actions.make_contiguous().sort_by_key(|(nanos, _)| *nanos);
        // One pulse may begin just as another ends.
        checked.changes.sort_by_key(|change| (change.nanos, !matches!(change.what, Drive::EndPulse)));
        Ok(checked)
    }

    fn add(&mut self, stimulus: &At<Stimulus>, plans: &[Plan]) -> Result<(), Mistake> {
        let Stimulus { at, drive, release, pulse, level, width, send, send_hex, to, r#type, press } =
            &**stimulus;
        let lines = [drive, release, pulse].map(Option::is_some);
        let others = [send.is_some(), send_hex.is_some(), r#type.is_some(), press.is_some()];
        if lines.iter().chain(&others).filter(|is_given| **is_given).count() != 1 {
            return Err(stimulus
                .mistake("a stimulus needs one of drive, release, pulse, send, send-hex, type and press"));
        }
        let bytes = send.clone().map(String::into_bytes).or(send_hex.as_ref().map(|hex| hex.0.clone()));
        refuse_unless(level, drive.is_some() || pulse.is_some(), "level goes with drive or pulse")?;
        refuse_unless(width, pulse.is_some(), "width goes with pulse")?;
        refuse_unless(to, bytes.is_some(), "to goes with send or send-hex")?;

        let nanos = at.nanos(self.clock);
        let level = || {
            level
                .as_deref()
                .copied()
                .ok_or_else(|| stimulus.mistake("this needs level = \"low\" or \"high\""))
        };
        if let Some(line) = drive {
            self.changes.push(Change { nanos, line: line.0, what: Drive::Hold(Some(level()?)) });
        } else if let Some(line) = release {
            self.changes.push(Change { nanos, line: line.0, what: Drive::Hold(None) });
        } else if let Some(line) = pulse {
            let width = width.as_ref().map(|width| width.nanos(self.clock)).filter(|&width| width > 0);
            let width = width.ok_or_else(|| stimulus.mistake("a pulse needs a width of at least 1ns"))?;
            self.changes.push(Change { nanos, line: line.0, what: Drive::Pulse(level()?) });
            self.changes.push(Change {
                nanos: nanos.saturating_add(width),
                line: line.0,
                what: Drive::EndPulse,
            });
        } else if let Some(bytes) = bytes {
            self.actions.push_back((nanos, Action::Send { peripheral: receiver(stimulus, plans)?, bytes }));
        } else {
            let action = r#type.clone().map(Action::Type).or(press.map(Action::Press));
            self.actions.extend(action.map(|action| (nanos, action)));
        }
        Ok(())
    }

    /// Whether bytes are still to be sent to the `index`th peripheral.
    pub fn sends_to(&self, index: usize) -> bool {
        self.actions
            .iter()
            .any(|(_, action)| matches!(action, Action::Send { peripheral, .. } if *peripheral == index))
    }

    /// Keeps the keyboard's input from ending before the bench has typed.
    pub fn prepare(&self, session: &mut Session) {
        if self.actions.iter().any(|(_, action)| matches!(action, Action::Type(_))) {
            session.type_text("");
        }
    }

    /// Does what is due, for a program that started in cycle `start`. Returns the cycle of the next action.
    pub fn apply_due(&mut self, session: &mut Session, start: u64) -> u64 {
        let clock = self.clock;
        let cycle_of = |(nanos, _): &(u64, Action)| start.saturating_add(clock.first_cycle_from(*nanos));
        while let Some((_, action)) =
            self.actions.pop_front_if(|next| cycle_of(next) <= session.machine.cycle())
        {
            match action {
                Action::Send { peripheral, bytes } => session.machine.with_io(|io| {
                    if let Some(view) = io.port.peripherals().nth(peripheral) {
                        view.services.with_stream(|stream| {
                            stream.inject(&bytes);
                            stream.expect_injection(self.sends_to(peripheral));
                        });
                    }
                    io.port.poll();
                }),
                Action::Type(text) => session.type_text(&text),
                Action::Press(Button::Reset) => session.reset(),
                Action::Press(Button::Nmi) => session.machine.nmi(),
            }
        }
        self.actions.front().map_or(u64::MAX, cycle_of)
    }

    /// The peripheral that drives the lines, if any is driven. Its times count from when it is attached.
    pub fn line_driver(&self) -> Option<Plan> {
        let used = self.changes.iter().map(|change| change.line.mask()).reduce(|used, mask| used | mask)?;
        let pin = |line: Line| Pin {
            name: line.name().to_owned(),
            help: String::new(),
            direction: Direction::Tristate,
            default: None,
        };
        let description = Description { pins: Line::ALL.map(pin).into(), ..Description::default() };
        let wiring = Line::ALL.map(|line| (used & line.mask() != 0).then_some(line)).into();
        let module = Box::new(LineModule { description, changes: self.changes.clone(), clock: self.clock });
        Some(Plan {
            id: DRIVER_ID.to_owned(),
            spec: Spec::new(DRIVER_ID),
            source: Source::File(DRIVER_ID.into()),
            loaded: Ok(Loaded { module, settings: Settings { wiring, ..Settings::default() } }),
        })
    }
}

fn refuse_unless<T>(key: &Option<At<T>>, belongs: bool, message: &str) -> Result<(), Mistake> {
    key.as_ref().filter(|_| !belongs).map_or(Ok(()), |key| Err(key.mistake(message)))
}

/// The index of the peripheral that a stimulus sends to.
fn receiver(stimulus: &At<Stimulus>, plans: &[Plan]) -> Result<usize, Mistake> {
    let streams: Vec<_> = (0..plans.len()).filter(|&index| peripherals::has_stream(&plans[index])).collect();
    match (&stimulus.to, &streams[..]) {
        (Some(id), _) => match peripherals::find(plans, id).blame(id)? {
            index if streams.contains(&index) => Ok(index),
            _ => Err(id.mistake(format!("{} has no byte stream", **id))),
        },
        (None, [only]) => Ok(*only),
        (None, []) => Err(stimulus.mistake("no peripheral has a byte stream to send to")),
        (None, _) => {
            Err(stimulus.mistake("several peripherals have a byte stream; choose one with to = \"ID\""))
        }
    }
}

struct LineModule {
    description: Description,
    changes: Vec<Change>,
    clock: Clock,
}

impl Module for LineModule {
    fn description(&self) -> &Description {
        &self.description
    }

    fn start(&self, startup: &Startup) -> Result<Instance> {
        let start = self.clock.nanos(startup.cycle);
        let shift = |change: &Change| Change { nanos: start.saturating_add(change.nanos), ..*change };
        let changes = self.changes.iter().map(shift).collect();
        Ok(Instance::Evented(Box::new(LineDriver { changes, held: [None; Line::COUNT] })))
    }
}

/// Its nth pin is the nth line.
struct LineDriver {
    changes: VecDeque<Change>,
    held: [Option<Level>; Line::COUNT],
}

impl Device for LineDriver {
    fn call(&mut self, callback: Callback, _cycle: u64, event: &Event, answer: &mut Answer) -> Result<()> {
        if callback != Callback::Event {
            return Ok(());
        }
        while let Some(Change { line, what, .. }) = self.changes.pop_front_if(|next| next.nanos <= event.now)
        {
            let held = &mut self.held[line as usize];
            let level = match what {
                Drive::Hold(level) => {
                    *held = level;
                    level
                }
                Drive::Pulse(level) => Some(level),
                Drive::EndPulse => *held,
            };
            let set = |mask: u32, is_on| if is_on { mask | line.mask() } else { mask & !line.mask() };
            answer.drive = set(answer.drive, level.is_some());
            answer.high = set(answer.high, level == Some(Level::High));
        }
        answer.wake = self.changes.front().map_or(NEVER, |next| next.nanos);
        Ok(())
    }

    fn cleanup(&mut self, _cycle: u64, _is_poweroff: bool) {}
}
