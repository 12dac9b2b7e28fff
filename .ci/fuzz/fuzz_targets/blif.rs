#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| dspbench::bench::fuzz::blif(bytes));
