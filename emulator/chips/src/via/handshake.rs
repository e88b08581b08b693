//! A port's two control lines, C1 (CA1 or CB1) and C2 (CA2 or CB2), as its half of PCR sets them up.

/// What C2 does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    /// An edge sets its flag. A port access clears the flag, unless it is independent.
    Input {
        on_rise: bool,
        independent: bool,
    },
    /// Low from a port access until C1's active edge.
    Handshake,
    /// Low for the cycle of a port access.
    Pulse,
    Fixed {
        high: bool,
    },
}

impl Mode {
    fn from_bits(bits: u8) -> Self {
        match bits & 0b111 {
            0b100 => Self::Handshake,
            0b101 => Self::Pulse,
            0b110 => Self::Fixed { high: false },
            0b111 => Self::Fixed { high: true },
            input => Self::Input { on_rise: input & 0b010 != 0, independent: input & 0b001 != 0 },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Handshake {
    c1_flag: u8,
    c2_flag: u8,
    c1_on_rise: bool,
    mode: Mode,
    /// A port access has pulled C2 low.
    strobing: bool,
    /// The flags that a port access clears.
    pub acknowledged_flags: u8,
    /// A port access pulls C2 low.
    pub strobes: bool,
}

impl Handshake {
    /// Takes the lines' bits in IFR.
    pub fn new(c1_flag: u8, c2_flag: u8) -> Self {
        Self {
            c1_flag,
            c2_flag,
            c1_on_rise: false,
            mode: Mode::from_bits(0),
            strobing: false,
            acknowledged_flags: c1_flag | c2_flag,
            strobes: false,
        }
    }

    /// Takes this port's half of PCR, in the low four bits.
    pub fn configure(&mut self, control: u8) {
        let mode = Mode::from_bits(control >> 1);
        let independent = matches!(mode, Mode::Input { independent: true, .. });
        self.c1_on_rise = control & 1 != 0;
        self.strobing &= mode == self.mode;
        self.mode = mode;
        self.acknowledged_flags = self.c1_flag | if independent { 0 } else { self.c2_flag };
        self.strobes = matches!(mode, Mode::Handshake | Mode::Pulse);
    }

    /// The level that it drives on C2, if any.
    pub fn c2_high(&self) -> Option<bool> {
        match self.mode {
            Mode::Input { .. } => None,
            Mode::Handshake | Mode::Pulse => Some(!self.strobing),
            Mode::Fixed { high } => Some(high),
        }
    }

    pub fn strobe(&mut self) {
        self.strobing = true;
    }

    /// C2 is low until the next cycle.
    pub fn pulsing(&self) -> bool {
        self.strobing && self.mode == Mode::Pulse
    }

    pub fn end_pulse(&mut self) {
        self.strobing &= self.mode != Mode::Pulse;
    }

    /// C1 has had its active edge.
    #[inline]
    pub fn end_handshake(&mut self) {
        self.strobing &= self.mode != Mode::Handshake;
    }

    /// The level at the end of C1's active edge, and of C2's if that is an input.
    pub fn active_levels(&self) -> [Option<bool>; 2] {
        let c2 = if let Mode::Input { on_rise, .. } = self.mode { Some(on_rise) } else { None };
        [Some(self.c1_on_rise), c2]
    }
}
