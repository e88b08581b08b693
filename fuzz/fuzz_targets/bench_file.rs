//! A bench file, from its bytes on.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = x16port::host::text::decode(bytes) {
        _ = x16port::front::bench::check_syntax(&text);
    }
});
