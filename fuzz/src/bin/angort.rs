#![no_main]

angort_fuzz::target!(Angort);
