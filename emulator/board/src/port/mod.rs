//! The wires, and everything on them: VIA2, VIA1's I2C bus, resistors, peripherals and cards.
//!
//! Like a chip, the [`Port`] is brought up to date when it is accessed or when [`Port::next_event`] comes. Within an
//! instant it *settles*: each party hears the wires and may answer, until nobody has more to say. Peripherals live
//! in nanoseconds and may act between two cycles; the VIA sees that in the cycle that follows.
//!
//! | piece | its job |
//! | --- | --- |
//! | `netlist` | What is connected to what, and the names |
//! | `wires` | The level of each wire, given what the parties do |
//! | `via2`, `board_parties` | The board's own parties |
//! | `parts`, `slot` | The peripherals, which are `evented` (ABI version 2) or `polled` (version 1) |
//! | `journal` | Complaints and the verdict |
//! | `probe`, `vcd` | Watchers |
//!
//! `Port` ties those together, a job to a file: `timing`, `access`, `lifecycle`, `complaints` and `inspect`.

mod access;
mod board_parties;
mod clock;
mod complaints;
mod evented;
mod inspect;
mod journal;
mod lifecycle;
mod netlist;
mod options;
mod parts;
mod pin_map;
mod polled;
pub mod probe;
mod rule_state;
mod slot;
mod timing;
mod vcd;
mod via2;
mod wire;
mod wires;

pub use clock::Clock;
pub use journal::{Complaint, Moment, Request};
pub use netlist::{Netlist, Terminal};
pub use options::{Floating, Jumper, Options};
pub use slot::PeripheralView;
pub use vcd::VcdWriter;
pub use wire::{Driver, Wire};
pub use wires::Pulls;

use crate::labels::Labels;
use chips::via::{self, Via};
use host::Outside;
use journal::Journal;
use parts::Parts;
use probe::Probes;
use rule_state::{Contention, ForgottenDdr, ShiftHold};
use wires::{Drive, Wires};

/// How the port behaves.
#[derive(Clone, Debug)]
pub struct Config {
    /// The machine's clock.
    pub clock: Clock,
    /// The most cycles between two calls of a version 1 `step`.
    pub user_step: u32,
    /// Whether a peripheral's error or contention ends the run.
    pub strict: bool,
    /// Whether to log every access and edge.
    pub trace: bool,
    /// Names for places in messages.
    pub labels: Labels,
}

/// The wires and the parties on them.
pub struct Port {
    options: Options,
    netlist: Netlist,
    wires: Wires,
    via: Via,
    /// The VIA's outputs as they are on the wires.
    via_outputs: via::Outputs,
    /// What VIA1 does to SDA and SCL, and what the board's own I2C chips do.
    i2c_drives: [Drive; 2],
    parts: Parts,
    probes: Probes,
    journal: Journal,
    /// The levels that `-trace-port` last logged, if it is on.
    trace: Option<u64>,

    clock: Clock,
    user_step: u64,
    cycle: u64,
    /// The instruction that the CPU is in, for messages.
    pc: u16,
    /// The next cycle with a VIA event or a peripheral's wake time.
    due: u64,
    /// The same, leaving out the edges of a wave that nobody hears.
    deadline: u64,
    /// Before this cycle an access of VIA2 may take the short path.
    plain_until: u64,
    shortcuts: Shortcuts,

    contention: Contention,
    ddr: ForgottenDdr,
    shift_hold: ShiftHold,
    told_of_pull_up: u64,
    floating_noticed: u64,
}

/// What the port may leave out, given what is attached to it and who watches.
#[derive(Clone, Copy, Default)]
struct Shortcuts {
    /// No probe and no trace is told of anything.
    is_unobserved: bool,
    /// No probe, trace or version 1 peripheral has to be told of an access to VIA2.
    has_plain_access: bool,
    /// None of them has to see each read of a polling loop.
    skips_polling: bool,
    /// The VIA's pins that no version 2 peripheral, jumper or control input of its own is on.
    unheard_pins: u32,
    /// Nothing hears PB7 but CB2 and probes that can wait, and nothing can latch port B.
    is_wave_unheard: bool,
    steps: Steps,
    /// No card and no part on the I2C header needs the machine's attention.
    is_header_only: bool,
}

/// Whether version 1 peripherals must be stepped after each instruction, or may wait until somebody looks at their lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Steps {
    Deferred,
    PromptIfPinsInterrupt,
    #[default]
    Prompt,
}

impl Port {
    /// A port with nothing attached.
    pub fn new(config: Config) -> Self {
        Self::with_options(config, &Options::default(), Outside::process())
    }

    /// The same with its own console and messages. The resistors and jumpers wait for [`Self::configure`].
    pub fn with_options(config: Config, options: &Options, outside: Outside) -> Self {
        let netlist = Netlist::default();
        let mut port = Self {
            options: options.clone(),
            wires: Wires::new(options.floating, &netlist.joins),
            netlist,
            via: Via::new(),
            via_outputs: via::Outputs::default(),
            i2c_drives: [Drive::default(); _],
            parts: Parts::new(config.clock),
            probes: Probes::default(),
            journal: Journal::new(outside, config.labels, options.rules.clone(), config.strict),
            trace: None,
            clock: config.clock,
            user_step: config.user_step.max(1).into(),
            cycle: 0,
            pc: 0,
            due: u64::MAX,
            deadline: u64::MAX,
            plain_until: 0,
            shortcuts: Shortcuts::default(),
            contention: Contention::default(),
            ddr: ForgottenDdr::default(),
            shift_hold: ShiftHold::default(),
            told_of_pull_up: 0,
            floating_noticed: 0,
        };
        port.rewire();
        port.trace = config.trace.then(|| port.wire_levels());
        port.plan_shortcuts();
        port
    }
}
