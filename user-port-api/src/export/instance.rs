//! A running peripheral, fenced so that a panic stops it and nothing else.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::abi::{Answer, Event, flag, level};
use crate::host::Host;
use crate::{Logger, Peripheral, Port, Setup};

pub struct Instance<P> {
    /// Gone after a panic, since its state cannot be trusted.
    peripheral: Option<P>,
    host: Arc<dyn Host>,
    logger: Logger,
}

impl<P: Peripheral> Instance<P> {
    pub fn start(
        host: Arc<dyn Host>,
        options: Vec<(String, String)>,
        wired: u32,
        cpu_hz: u32,
    ) -> Result<Self, String> {
        let mut instance = Self { peripheral: None, logger: Logger::new(host.clone()), host };
        let setup = Setup { options, wired, cpu_hz, logger: instance.logger.clone() };
        instance.peripheral = Some(fenced(|| P::start(&setup).map_err(|error| error.to_string()))??);
        Ok(instance)
    }

    #[inline]
    pub fn call(&mut self, event: &Event, answer: &mut Answer, method: impl FnOnce(&mut P, &mut Port)) {
        let Some(peripheral) = &mut self.peripheral else { return };
        if let Err(message) = fenced(|| method(peripheral, &mut Port { event, answer, host: &*self.host })) {
            *answer = Answer { size: answer.size, flags: flag::FAILED, ..Answer::default() };
            self.host.log(level::ERROR, &format!("{message}; it is unplugged"));
            self.drop_peripheral();
        }
    }
}

impl<P> Instance<P> {
    fn drop_peripheral(&mut self) {
        if let Err(message) = fenced(|| drop(self.peripheral.take())) {
            self.host.log(level::ERROR, &message);
        }
    }
}

impl<P> Drop for Instance<P> {
    fn drop(&mut self) {
        self.drop_peripheral();
        self.logger.close();
    }
}

#[inline]
fn fenced<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| panic_message(&*payload))
}

fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text =
        payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    format!("panicked: {}", text.unwrap_or("no message"))
}
