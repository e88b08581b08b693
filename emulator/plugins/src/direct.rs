//! Saves native code a virtual call at each event.

use std::any::Any;

use anyhow::Result;
use user_port_api::abi::{Answer, Event};

use crate::native::EventedDevice;
use crate::{Callback, Device};

/// Any [`Device`], with the shortest way to its `event`.
pub struct DirectDevice(Kind);

enum Kind {
    Native(EventedDevice),
    Other(Box<dyn Device>),
}

impl DirectDevice {
    /// Takes `device` over.
    pub fn new(device: Box<dyn Device>) -> Self {
        if !(&*device as &dyn Any).is::<EventedDevice>() {
            return Self(Kind::Other(device));
        }
        Self(Kind::Native(*(device as Box<dyn Any>).downcast().expect("its type has just been checked")))
    }

    /// Makes [`Callback::Event`].
    #[inline(always)]
    pub fn event(&mut self, cycle: u64, event: &Event, answer: &mut Answer) -> Result<()> {
        match &mut self.0 {
            Kind::Native(device) => device.event(cycle, event, answer),
            Kind::Other(device) => device.call(Callback::Event, cycle, event, answer),
        }
    }

    /// The device, for all other calls.
    #[inline]
    pub fn get(&mut self) -> &mut dyn Device {
        match &mut self.0 {
            Kind::Native(device) => device,
            Kind::Other(device) => &mut **device,
        }
    }
}
