//! Measures the rate that a driver really makes, and how far its edges stray.

use crate::time::SECOND;

/// The sum of squared places from which a rate means something: one edge eight bits after its start bit.
const ENOUGH_WEIGHT: f64 = 64.0;

/// A least-squares fit of each edge's time, counted from its start bit, to its place in the frame.
#[derive(Clone, Copy, Default)]
pub struct Meter {
    place_times_nanos: f64,
    place_squared: f64,
    /// In bits; late is positive.
    pub worst_edge: f64,
    pub worst_place: f64,
    pub edges: u64,
}

impl Meter {
    /// Notes that the edge which begins bit `place` came `nanos` after the start bit's, and `error` bits late.
    pub fn add_edge(&mut self, place: f64, nanos: f64, error: f64) {
        self.merge(&Self {
            place_times_nanos: place * nanos,
            place_squared: place * place,
            worst_edge: error,
            worst_place: place,
            edges: 1,
        });
    }

    pub fn merge(&mut self, other: &Self) {
        self.place_times_nanos += other.place_times_nanos;
        self.place_squared += other.place_squared;
        self.edges += other.edges;
        if other.worst_edge.abs() > self.worst_edge.abs() {
            self.worst_edge = other.worst_edge;
            self.worst_place = other.worst_place;
        }
    }

    pub fn baud(&self) -> Option<f64> {
        (self.place_times_nanos > 0.0).then(|| SECOND as f64 * self.place_squared / self.place_times_nanos)
    }

    pub fn bit_nanos(&self) -> Option<f64> {
        self.baud().map(|baud| SECOND as f64 / baud)
    }

    /// Whether the rate rests on enough edges that one uneven bit cannot pass for it.
    pub fn is_sure(&self) -> bool {
        self.place_squared >= ENOUGH_WEIGHT
    }
}
