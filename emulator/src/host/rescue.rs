//! Saves buffered files when a native library takes the process down, which is when they are wanted most.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

type Rescuer = Box<dyn Fn()>;

thread_local! {
    /// Never dropped, since `exit` runs a thread's destructors before its own handlers.
    static RESCUERS: ManuallyDrop<RefCell<Vec<Rescuer>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// Has [`run`] call `rescuer`, which must neither allocate nor wait for a lock.
pub fn enlist(rescuer: impl Fn() + 'static) {
    RESCUERS.with(|rescuers| rescuers.borrow_mut().push(Box::new(rescuer)));
}

/// Saves what this thread's run has buffered. For a signal handler, as the process ends.
pub fn run() {
    RESCUERS.with(|rescuers| {
        if let Ok(rescuers) = rescuers.try_borrow() {
            rescuers.iter().for_each(|rescuer| rescuer());
        }
    });
    // Last, since stdout may be stalled.
    super::stdout::rescue();
}
