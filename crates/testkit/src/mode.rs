//! The ways of running a program that must agree.

use angort_frontend::{Config, Frontend, Jit};

/// Makes an interpreter. A language that schedules tasks itself should shorten their turns when
/// [`Mode::is_stressed`] is set.
pub type New = fn(&Config, &Mode) -> Box<dyn Frontend>;

/// A language adds its own like this: `Mode { name: "queue", new: Some(..), ..Mode::INTERPRETER }`.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub name: &'static str,
    pub jit: Jit,
    /// Suspended at every call and loop repeat, with a search for cycles at every allocation.
    pub is_stressed: bool,
    /// In place of [`Suite::new`](crate::Suite#structfield.new).
    pub new: Option<New>,
    /// Whether its count of live objects must be the judge's, which it cannot be if they are
    /// spread over several heaps.
    pub counts_objects: bool,
}

impl Mode {
    pub const INTERPRETER: Mode = Mode::tier("interpreter", Jit::Never);
    pub const STRESSED: Mode = Mode { is_stressed: true, ..Mode::tier("stressed", Jit::Never) };
    /// The shipped policy. Few scripts run long enough for it to compile anything.
    pub const HOT: Mode = Mode::tier("hot", Jit::Hot);
    /// The shipped policy's stages, within a short script.
    pub const EARLY: Mode = Mode::tier("early", Jit::Early);
    pub const ALWAYS: Mode = Mode::tier("always", Jit::Always);
    pub const HASTY: Mode = Mode::tier("hasty", Jit::Hasty);
    pub const STRESSED_NATIVE: Mode =
        Mode { is_stressed: true, ..Mode::tier("stressed in machine code", Jit::Hasty) };

    pub const ALL: [Mode; 7] = [
        Mode::INTERPRETER,
        Mode::STRESSED,
        Mode::HOT,
        Mode::EARLY,
        Mode::ALWAYS,
        Mode::HASTY,
        Mode::STRESSED_NATIVE,
    ];

    const fn tier(name: &'static str, jit: Jit) -> Mode {
        Mode { name, jit, is_stressed: false, new: None, counts_objects: true }
    }

    /// A build without the native tier skips the modes that need it.
    pub fn is_available(&self) -> bool {
        self.jit == Jit::Never || angort_frontend::HAS_NATIVE_TIER
    }
}
