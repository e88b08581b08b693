//! A line from a process peripheral.
#![no_main]

use x16port::plugin::process::protocol::{Line, escape, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(Line::Error { reason }) = parse(bytes) {
        let again = parse(format!("error {}\n", escape(&reason)).as_bytes());
        assert_eq!(again.unwrap(), Line::Error { reason });
    }
});
