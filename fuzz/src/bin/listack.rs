#![no_main]

angort_fuzz::target!(angort_listack::LANGUAGE);
