//! What the targets share. Each gives a whole file to a sandboxed interpreter, so it covers the
//! decoder, the lexer, the compiler, the words and both tiers.

use angort_frontend::{Descriptor, Jit};
use angort_testkit::trials::{Mutator, survive};
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

const TIME_LIMIT: Duration = Duration::from_millis(30);
/// Compiling to machine code is slow, so only one input in this many is.
const NATIVE_SHARE: usize = 16;

static MUTATOR: OnceLock<Mutator> = OnceLock::new();

/// Adds the language's samples to its corpus, before libFuzzer reads that.
pub fn seed(language: &Descriptor) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(language.name);
    std::fs::create_dir_all(&corpus).unwrap();
    for (number, sample) in
        MUTATOR.get_or_init(|| Mutator::new(language)).samples.iter().enumerate()
    {
        std::fs::write(corpus.join(format!("sample-{number}")), sample).unwrap();
    }
}

pub fn run(language: &Descriptor, file: &[u8]) {
    let jit = if file.len().is_multiple_of(NATIVE_SHARE) { Jit::Hasty } else { Jit::Never };
    survive(language, jit, file, TIME_LIMIT);
}

/// Changes tokens, from the language's dictionary, twice as often as bytes.
pub fn mutate(buffer: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let rng = &mut fastrand::Rng::with_seed(seed.into());
    let (Some(mutator), 1..) = (MUTATOR.get(), rng.u8(..3)) else {
        return libfuzzer_sys::fuzzer_mutate(buffer, size, max_size);
    };
    let program = mutator.mutate(&String::from_utf8_lossy(&buffer[..size]), rng);
    let size = program.len().min(max_size);
    buffer[..size].copy_from_slice(&program.as_bytes()[..size]);
    size
}

#[macro_export]
macro_rules! target {
    ($language:expr) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::seed(&$language),
            |file: &[u8]| $crate::run(&$language, file)
        );
        libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::mutate(buffer, size, max_size, seed)
        });
    };
}
