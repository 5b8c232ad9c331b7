//! Tries to crash the three languages. The tests beside this and the fuzzers in `fuzz/` share it.

mod awkward;
mod mutation;
mod sandbox;
mod vocabulary;

pub use mutation::Mutator;
pub use sandbox::{Sandbox, Tier, survive};
pub use vocabulary::Word;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Angort,
    Oforth,
    Listack,
}

impl Language {
    pub const ALL: [Language; 3] = [Language::Angort, Language::Oforth, Language::Listack];

    /// Its command, and its folder in `tests/`.
    pub fn name(self) -> &'static str {
        match self {
            Language::Angort => "angort",
            Language::Oforth => "oforth",
            Language::Listack => "listack",
        }
    }
}
