//! Translates sets between a peripheral's pins and the wires.

use super::wire::Wire;

/// Few pins move at a time, so it goes through a set's members one by one.
#[derive(Clone, Debug)]
pub struct PinMap {
    wires_of_pin: [u64; u32::BITS as usize],
    pins_on_wire: [u32; u64::BITS as usize],
    wired: u32,
}

impl PinMap {
    /// `wires` has the set that each pin touches: none, one, or several that jumpers join.
    pub fn new(wires: &[u64]) -> Self {
        let mut map = Self { wires_of_pin: [0; _], pins_on_wire: [0; _], wired: 0 };
        for (&set, pin) in wires.iter().zip(0..map.wires_of_pin.len()) {
            map.wires_of_pin[pin] = set;
            map.wired |= u32::from(set != 0) << pin;
            Wire::among(set).for_each(|wire| map.pins_on_wire[wire.number()] |= 1 << pin);
        }
        map
    }

    #[inline(always)]
    pub fn to_wires(&self, pins: u32) -> u64 {
        let (mut pins, mut wires) = (pins & self.wired, 0);
        while pins != 0 {
            wires |= self.wires_of_pin[pins.trailing_zeros() as usize];
            pins &= pins - 1;
        }
        wires
    }

    #[inline(always)]
    pub fn to_pins(&self, wires: u64) -> u32 {
        let mut pins = Wire::among(wires).map(|wire| self.pins_on_wire[wire.number()]);
        let first = pins.next().unwrap_or(0);
        pins.fold(first, |all, pins| all | pins)
    }
}

#[test]
fn each_pin_reaches_its_own_wires_and_no_other() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let sets: Vec<u64> =
            (0..32).map(|_| (0..random.u8(..3)).fold(0, |set, _| set | 1 << random.u8(..64))).collect();
        let (map, high) = (PinMap::new(&sets), random.u64(..));
        for (pin, &set) in sets.iter().enumerate() {
            assert_eq!(map.to_wires(1 << pin), set);
            assert_eq!(map.to_pins(high) & 1 << pin != 0, high & set != 0);
        }
    }
}
