//! Timer 2: a one-shot that counts cycles or pulses on PB6, and whose low byte can clock the shift register.

use super::divider::Divider;

/// Cycles from an underflow of the low byte to the edge of the shift clock.
const SHIFT_DELAY: u64 = 2;

/// What the timer did in a stretch of time.
pub struct Progress {
    pub timed_out: bool,
    pub shift_edges: u64,
}

/// The low byte wraps, or reloads while it clocks the shift register. Either way it borrows from the high byte.
#[derive(Clone, Debug)]
pub struct Timer2 {
    low: Divider,
    high: u8,
    /// The next underflow of all 16 bits sets the flag.
    armed: bool,
    /// The step into the next cycle counts. It is decided a cycle ahead, so a change of source comes late.
    counts_next_cycle: bool,
    /// Bit n is an edge of the shift clock that is due in n + 1 cycles.
    edges_due: u8,
    /// This is the very cycle of a time-out that the clock caused.
    pub timing_out: bool,
    pub counts_pulses: bool,
    pub clocks_shifter: bool,
}

impl Timer2 {
    pub fn new() -> Self {
        Self {
            low: Divider::new(u8::MAX.into()),
            high: u8::MAX,
            armed: false,
            counts_next_cycle: true,
            edges_due: 0,
            timing_out: false,
            counts_pulses: false,
            clocks_shifter: false,
        }
    }

    pub fn disarm(&mut self) {
        self.armed = false;
        self.timing_out = false;
    }

    /// Low byte first.
    pub fn counter(&self) -> [u8; 2] {
        [self.low.count as u8, self.high]
    }

    pub fn set_low_latch(&mut self, low: u8) {
        self.low.latch = low.into();
    }

    /// A write of T2C-H.
    pub fn start(&mut self, high: u8) {
        self.low = Divider::new(self.low.latch);
        self.high = high;
        self.armed = true;
        self.timing_out = false;
        self.counts_next_cycle = false;
    }

    pub fn cycles_to_timeout(&self) -> Option<u64> {
        if !self.armed {
            return None;
        }
        let lap = if self.clocks_shifter { self.low.period() } else { 1 << u8::BITS };
        self.cycles_to_count(self.steps_to_borrow() + lap * u64::from(self.high))
    }

    pub fn cycles_to_shift_edge(&self) -> Option<u64> {
        match self.edges_due {
            0 => self.cycles_to_count(self.steps_to_borrow()).map(|cycles| cycles + SHIFT_DELAY),
            due => Some(u64::from(due.trailing_zeros()) + 1),
        }
    }

    /// The cycles between the shift clock's edges, if they are all the same from the next edge on.
    pub fn shift_period(&self) -> Option<u64> {
        let period = self.low.period();
        // The count that follows an edge on its way may have been loaded before the latch changed.
        let is_steady = self.edges_due == 0
            || self.edges_due.is_power_of_two()
                && self.cycles_to_count(self.steps_to_borrow())? + SHIFT_DELAY
                    == self.cycles_to_shift_edge()? + period;
        (is_steady && !self.counts_pulses).then_some(period)
    }

    /// Lets `cycles` (at least one) pass.
    #[inline(always)]
    pub fn advance(&mut self, cycles: u64) -> Progress {
        let is_plain = self.counts_next_cycle && !self.counts_pulses && !self.clocks_shifter;
        if is_plain && self.edges_due == 0 && !self.low.reloading {
            self.advance_plainly(cycles)
        } else {
            self.advance_in_any_mode(cycles)
        }
    }

    #[inline(never)]
    fn advance_in_any_mode(&mut self, cycles: u64) -> Progress {
        let was_armed = self.armed;
        self.timing_out = self.cycles_to_timeout() == Some(cycles);
        // Only underflows in the last cycles leave edges due, so those cycles are taken singly.
        let singly = if self.clocks_shifter || self.edges_due != 0 { cycles.min(SHIFT_DELAY) } else { 0 };
        let mut shift_edges = self.count_cycles(cycles - singly);
        for _ in 0..singly {
            shift_edges += u64::from(self.edges_due & 1);
            self.edges_due >>= 1;
            let reloads = self.count_cycles(1);
            self.delay_edge(reloads);
        }
        Progress { timed_out: was_armed && !self.armed, shift_edges }
    }

    /// The usual case, in which the timer is one 16-bit counter of cycles.
    #[inline]
    fn advance_plainly(&mut self, cycles: u64) -> Progress {
        let count = u64::from(u16::from_le_bytes(self.counter()));
        let timed_out = self.armed && cycles > count;
        self.timing_out = timed_out && cycles == count + 1;
        self.armed &= !timed_out;
        let [low, high, ..] = count.wrapping_sub(cycles).to_le_bytes();
        (self.low.count, self.high) = (low.into(), high);
        Progress { timed_out, shift_edges: 0 }
    }

    /// PB6 fell. Says whether the timer timed out.
    pub fn pulse(&mut self) -> bool {
        let was_armed = self.armed;
        if self.counts_pulses && !self.counts_next_cycle {
            let reloads = self.count(1);
            self.delay_edge(reloads);
        }
        was_armed && !self.armed
    }

    fn delay_edge(&mut self, reloads: u64) {
        self.edges_due |= u8::from(reloads > 0) << (SHIFT_DELAY - 1);
    }

    fn steps_to_borrow(&self) -> u64 {
        if self.low.reloading { self.low.period() } else { u64::from(self.counter()[0]) + 1 }
    }

    /// How long `steps` take with no pulse on PB6.
    fn cycles_to_count(&self, steps: u64) -> Option<u64> {
        if self.counts_pulses {
            (self.counts_next_cycle && steps == 1).then_some(1)
        } else {
            Some(steps + u64::from(!self.counts_next_cycle))
        }
    }

    fn count_cycles(&mut self, cycles: u64) -> u64 {
        if cycles == 0 {
            return 0;
        }
        let steps = u64::from(self.counts_next_cycle) + if self.counts_pulses { 0 } else { cycles - 1 };
        self.counts_next_cycle = !self.counts_pulses;
        self.count(steps)
    }

    /// Counts down, and returns how many underflows of the low byte clock the shift register.
    fn count(&mut self, steps: u64) -> u64 {
        if steps == 0 {
            return 0;
        }
        let borrows = if self.clocks_shifter {
            self.low.advance(steps)
        } else {
            let to_borrow = self.steps_to_borrow();
            self.low.count = ((to_borrow - 1).wrapping_sub(steps) as u8).into();
            self.low.reloading = false;
            steps.checked_sub(to_borrow).map_or(0, |past| 1 + (past >> u8::BITS))
        };
        self.armed &= borrows <= self.high.into();
        self.high = self.high.wrapping_sub(borrows as u8);
        if self.clocks_shifter { borrows } else { 0 }
    }
}
