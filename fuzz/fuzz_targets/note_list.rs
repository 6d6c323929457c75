#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    descant::internals::readers::note_list(bytes);
});
