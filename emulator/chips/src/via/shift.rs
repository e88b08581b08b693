//! The shift register: CB1 is its clock and CB2 its data, most significant bit first.
//!
//! A bit goes out as the clock falls and comes in as it rises. The eighth rise ends a byte.

use super::register::acr;
use super::{CB1, CB2, Outputs};

const EDGES_PER_BYTE: u64 = 16;

/// What makes the edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    Off,
    Timer2,
    Phi2,
    Cb1,
}

#[derive(Clone, Copy, Debug)]
struct Mode {
    clock: Clock,
    sends: bool,
    /// The byte goes round for ever, and sets no flag.
    repeats: bool,
}

impl Mode {
    fn from_acr(acr: u8) -> Self {
        use Clock::{Cb1, Off, Phi2, Timer2};
        let number = (acr & acr::SHIFT_MODE) >> acr::SHIFT_MODE.trailing_zeros();
        let clock = [Off, Timer2, Phi2, Cb1, Timer2, Timer2, Phi2, Cb1][usize::from(number)];
        Self { clock, sends: number >= 4, repeats: number == 4 }
    }

    fn drives_clock(self) -> bool {
        matches!(self.clock, Clock::Timer2 | Clock::Phi2)
    }
}

#[derive(Clone, Debug)]
pub struct Shifter {
    pub data: u8,
    mode: Mode,
    /// An access of SR has started a byte that has not ended yet.
    busy: bool,
    /// That access was in this cycle, so PHI2 makes no edge in the next.
    starting: bool,
    bits_done: u32,
    clock_high: bool,
    output_high: bool,
    /// The edges that [`Self::edge_ahead`] has made since the last [`Self::advance`].
    edges_ahead: u64,
}

impl Shifter {
    pub fn new(data: u8) -> Self {
        let mode = Mode::from_acr(0);
        Self {
            data,
            mode,
            busy: false,
            starting: false,
            bits_done: 0,
            clock_high: true,
            output_high: true,
            edges_ahead: 0,
        }
    }

    #[inline]
    pub fn clock(&self) -> Clock {
        self.mode.clock
    }

    /// The clock that a byte under way is waiting for.
    pub fn awaited_clock(&self) -> Clock {
        if self.busy { self.mode.clock } else { Clock::Off }
    }

    pub fn cycles_to_phi2_edge(&self) -> u64 {
        1 + u64::from(self.starting)
    }

    /// How many edges the byte under way has yet to get, unless it repeats.
    pub fn edges_left(&self) -> Option<u64> {
        (!self.mode.repeats)
            .then_some(EDGES_PER_BYTE - 2 * u64::from(self.bits_done) - u64::from(!self.clock_high))
    }

    /// Makes its own clock's next edge before [`Self::advance`] has counted the time. Returns the pins that this
    /// inverts, and whether a byte ended.
    #[inline(always)]
    pub fn edge_ahead(&mut self, cb2_high: bool) -> (u32, bool) {
        let was_high = self.output_high;
        self.edges_ahead += 1;
        self.clock_high = !self.clock_high;
        let ended = self.shift(self.clock_high, cb2_high);
        (if self.output_high == was_high { CB1 } else { CB1 | CB2 }, ended)
    }

    pub fn set_mode(&mut self, acr: u8) {
        self.mode = Mode::from_acr(acr);
        self.clock_high |= !self.mode.drives_clock();
        if self.mode.clock == Clock::Off {
            (self.busy, self.starting) = (false, false);
            self.bits_done = 0;
        }
    }

    /// A read or write of SR. On the chip's own clocks a byte under way goes on; on an outside clock the count restarts.
    pub fn access(&mut self) {
        if self.mode.clock == Clock::Cb1 || !self.busy && self.mode.clock != Clock::Off {
            self.busy = true;
            self.starting = true;
            self.bits_done = 0;
        }
    }

    /// What it puts on CB1 and CB2, or `None` while PCR has them.
    pub fn outputs(&self) -> Option<Outputs> {
        let clock = Outputs::pin(CB1, self.mode.drives_clock().then_some(self.clock_high));
        let data = Outputs::pin(CB2, self.mode.sends.then_some(self.output_high));
        (self.mode.clock != Clock::Off).then_some(clock.with(data))
    }

    /// Lets `cycles` (at least one) pass, in which timer 2 made `timer_edges`. Says whether a byte ended.
    pub fn advance(&mut self, cycles: u64, timer_edges: u64, cb2_high: bool) -> bool {
        let phi2_edges = cycles - u64::from(self.starting);
        self.starting = false;
        let edges_ahead = std::mem::take(&mut self.edges_ahead);
        let mut edges = match self.awaited_clock() {
            Clock::Timer2 => timer_edges - edges_ahead,
            Clock::Phi2 => phi2_edges - edges_ahead,
            Clock::Off | Clock::Cb1 => return false,
        };
        // After one whole byte the register has either stopped or begun to repeat itself.
        if edges > EDGES_PER_BYTE {
            edges = EDGES_PER_BYTE + edges % EDGES_PER_BYTE;
        }
        (0..edges).any(|_| {
            self.clock_high = !self.clock_high;
            self.shift(self.clock_high, cb2_high)
        })
    }

    /// CB1 changed. An outside clock shifts whether or not a byte was started. Says whether a byte ended.
    pub fn cb1_edge(&mut self, rose: bool, cb2_high: bool) -> bool {
        self.mode.clock == Clock::Cb1 && self.shift(rose, cb2_high)
    }

    #[inline(always)]
    fn shift(&mut self, clock_rose: bool, cb2_high: bool) -> bool {
        if !clock_rose {
            if self.mode.sends {
                self.data = self.data.rotate_left(1);
                self.output_high = self.data & 1 != 0;
            }
            return false;
        }
        if !self.mode.sends {
            self.data = self.data << 1 | u8::from(cb2_high);
        }
        self.bits_done += 1;
        if self.bits_done < u8::BITS {
            return false;
        }
        self.bits_done = 0;
        self.busy &= self.mode.repeats;
        !self.mode.repeats
    }
}
