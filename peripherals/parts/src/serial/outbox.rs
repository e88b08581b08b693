//! The buffer between the program and the host's byte stream.

use std::collections::VecDeque;

use user_port_api::Port;

use super::inspector::is_first;

pub struct Outbox {
    bytes: VecDeque<u8>,
    capacity: usize,
    /// How many bytes have come from the program.
    pub received: u64,
    pub overruns: u64,
}

impl Outbox {
    pub fn new(capacity: usize) -> Self {
        Self { bytes: VecDeque::with_capacity(capacity), capacity, received: 0, overruns: 0 }
    }

    pub fn room(&self) -> usize {
        self.capacity - self.bytes.len()
    }

    pub fn put(&mut self, port: &mut Port, byte: u8) {
        self.received += 1;
        if self.room() > 0 {
            self.bytes.push_back(byte);
        } else if is_first(&mut self.overruns) {
            port.complain(format!(
                "overrun: ${byte:02X} is lost, since the far end is not reading and the {}-byte buffer is full; \
                 use flow control",
                self.capacity
            ));
        }
        self.drain(port);
    }

    /// Gives the stream what it has room for.
    pub fn drain(&mut self, port: &mut Port) {
        while self.bytes.front().is_some_and(|&byte| port.send(byte)) {
            self.bytes.pop_front();
        }
    }

    pub fn finish(&mut self, port: &mut Port) {
        self.drain(port);
        let lost = self.overruns + self.bytes.len() as u64;
        if lost > 0 {
            port.complain(format!("the far end never got {lost} of the program's {} bytes", self.received));
        }
    }
}
