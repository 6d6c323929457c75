#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    descant::internals::readers::chord_list(bytes);
});
