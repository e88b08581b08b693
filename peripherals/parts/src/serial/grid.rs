//! Finds the grids of bits on which a line's pulses make whole frames, whatever rate was expected.

use super::format::Format;
use super::meter::Meter;

/// In bits, as a root mean square. Edges that have nothing to do with a grid miss it by 0.29.
const MAX_SCATTER: f64 = 0.1;
/// The same for a driver that only rounds its edges to cycles, or polls a timer for them.
const CLOSE_SCATTER: f64 = 0.03;
/// Times are whole nanoseconds, so an even driver's edges miss their grid by less than this.
const EXACT_NANOS: f64 = 1.0;
/// Fewer edges than these can fit a grid by chance.
const ENOUGH_EXACT_EDGES: u64 = 3;
const ENOUGH_EDGES: u64 = 16;
/// Two rates that differ by less than this part are the same.
const SAME_RATE: f64 = 0.003;

/// A time for which the line was low.
#[derive(Clone, Copy)]
pub struct Pulse {
    pub fell: u64,
    pub rose: u64,
}

/// One way to read the pulses as frames.
#[derive(Clone, Copy)]
pub struct Grid {
    pub meter: Meter,
    baud: f64,
    scatter_nanos: f64,
}

impl Grid {
    /// The grids that fit about as well as the best. There can be several: `U` is also five frames at five
    /// times its rate.
    pub fn best(pulses: &[Pulse], format: &Format) -> Vec<Self> {
        let lows = pulses.iter().map(|pulse| pulse.rose - pulse.fell);
        let highs = pulses.windows(2).map(|pair| pair[1].fell - pair[0].rose);
        // A high pulse may hold idle time, so only a low one is sure to be a whole number of bits.
        let Some(low) = lows.min() else { return Vec::new() };
        let shortest = highs.fold(low, u64::min) as f64;
        let bits = (1..=format.stop_place()).map(|bits| low as f64 / f64::from(bits));
        let mut grids: Vec<Self> = bits
            .chain([shortest, format.bit_nanos()])
            .filter_map(|bit_nanos| Self::fit(pulses, bit_nanos, format))
            .collect();
        let least = grids.iter().map(|grid| grid.scatter_nanos).fold(f64::INFINITY, f64::min);
        grids.retain(|grid| grid.scatter_nanos <= 2.0 * least + EXACT_NANOS);
        grids.sort_by(|a, b| a.baud.total_cmp(&b.baud));
        grids.dedup_by(|a, b| a.agrees_with(&b.meter));
        grids
    }

    /// Whether the pulses lie close to a grid with bits of about `bit_nanos`.
    pub fn is_close(pulses: &[Pulse], bit_nanos: f64, format: &Format) -> bool {
        Self::fit(pulses, bit_nanos, format)
            .is_some_and(|grid| grid.scatter_nanos <= CLOSE_SCATTER * bit_nanos)
    }

    pub fn agrees_with(&self, meter: &Meter) -> bool {
        meter.baud().is_some_and(|baud| (baud / self.baud - 1.0).abs() < SAME_RATE)
    }

    pub fn is_exact(&self) -> bool {
        self.scatter_nanos <= EXACT_NANOS && self.meter.edges >= ENOUGH_EXACT_EDGES
    }

    pub fn is_beyond_chance(&self) -> bool {
        self.is_exact() || self.meter.edges >= ENOUGH_EDGES
    }

    /// Reads the pulses with bits of about `bit_nanos`. None if a frame is malformed or the edges scatter.
    fn fit(pulses: &[Pulse], bit_nanos: f64, format: &Format) -> Option<Self> {
        let places = place_edges(pulses, bit_nanos, format.stop_place().into())?;
        let mut meter = Meter::default();
        for &(place, nanos) in &places {
            meter.add_edge(place, nanos, nanos / format.bit_nanos() - place);
        }
        let (baud, bit_nanos) = (meter.baud()?, meter.bit_nanos()?);
        let squares: f64 = places.iter().map(|(place, nanos)| (nanos - place * bit_nanos).powi(2)).sum();
        let scatter_nanos = (squares / places.len() as f64).sqrt();
        (scatter_nanos <= MAX_SCATTER * bit_nanos).then_some(Self { meter, baud, scatter_nanos })
    }
}

/// Each edge's place in its frame, and its time from the start bit's. None if a frame is malformed.
fn place_edges(pulses: &[Pulse], bit_nanos: f64, stop_place: f64) -> Option<Vec<(f64, f64)>> {
    let mut places = Vec::new();
    let (mut start, mut last_edge, mut place) = (pulses.first()?.fell, 0, 0.0);
    for pulse in pulses {
        for (edge, is_rise) in [(pulse.fell, false), (pulse.rose, true)] {
            let bits = ((edge - last_edge) as f64 / bit_nanos).round();
            (last_edge, place) = (edge, place + bits);
            if !is_rise && (edge == start || place > stop_place) {
                (start, place) = (edge, 0.0);
            } else if bits == 0.0 || place > stop_place || (place == stop_place && !is_rise) {
                return None;
            } else {
                places.push((place, (edge - start) as f64));
            }
        }
    }
    Some(places)
}
