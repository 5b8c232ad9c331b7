//! How anything gets the attention of running code.
//!
//! Both tiers take one unit of fuel at each call and loop repeat, and stop to poll when it runs
//! out. Ringing the alarm drains the fuel, so no second check is needed on the hot path.

use std::sync::atomic::{AtomicBool, AtomicI32, AtomicI64, AtomicU64, Ordering::Relaxed};

/// What a ring subtracts: so far above any grant that the fuel left can still be read.
const RING: i64 = 1 << 32;

#[derive(Default)]
#[repr(C)]
pub struct Alarm {
    // First, because machine code reaches it through a pointer to the alarm.
    fuel: AtomicI64,
    interrupted: AtomicBool,
    /// The time limit has passed. It stays set until there is a new limit.
    expired: AtomicBool,
    /// The status with which the program must end, or 0. It stays set.
    exit_status: AtomicI32,
    signals: AtomicU64,
}

impl Alarm {
    /// Makes running code poll soon. A ring from another thread can be overwritten by
    /// [`Alarm::tick`]; that only delays the poll until the grant runs out.
    #[inline]
    pub fn ring(&self) {
        if !self.is_due() {
            self.fuel.fetch_sub(RING, Relaxed);
        }
    }

    /// Stops running code with an error that it cannot catch. Safe in a signal handler.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
        self.ring();
    }

    /// Ends the program, and any that runs later, as if it had asked to end with this status,
    /// which is not 0. Safe in a signal handler.
    pub fn demand_exit(&self, status: i32) {
        self.exit_status.store(status, Relaxed);
        self.ring();
    }

    pub(crate) fn demanded_exit(&self) -> Option<i32> {
        Some(self.exit_status.load(Relaxed)).filter(|status| *status != 0)
    }

    /// Raises the language's exception for a signal from 1 to 64. Safe in a signal handler.
    pub fn signal(&self, number: i32) {
        if (1..=64).contains(&number) {
            self.signals.fetch_or(1 << (number - 1), Relaxed);
            self.ring();
        }
    }

    /// Takes one unit of fuel, and tells whether a poll is now due.
    #[inline(always)]
    pub(crate) fn tick(&self) -> bool {
        let fuel = self.fuel.load(Relaxed) - 1;
        self.fuel.store(fuel, Relaxed);
        fuel < 0
    }

    #[inline(always)]
    pub(crate) fn is_due(&self) -> bool {
        self.fuel.load(Relaxed) < 0
    }

    /// What remains of the last grant, rings aside.
    pub(crate) fn fuel(&self) -> i64 {
        (self.fuel.load(Relaxed) + RING / 2).rem_euclid(RING) - RING / 2
    }

    pub(crate) fn grant(&self, fuel: i64) {
        self.fuel.store(fuel, Relaxed);
    }

    /// Whether an interrupt or a signal has yet to be taken.
    pub fn is_pending(&self) -> bool {
        self.interrupted.load(Relaxed)
            || self.has_expired()
            || self.demanded_exit().is_some()
            || self.signals.load(Relaxed) != 0
    }

    pub(crate) fn set_expired(&self, expired: bool) {
        self.expired.store(expired, Relaxed);
        if expired {
            self.ring();
        }
    }

    /// Whether the time limit has passed.
    pub fn has_expired(&self) -> bool {
        self.expired.load(Relaxed)
    }

    pub fn take_interrupt(&self) -> bool {
        self.interrupted.load(Relaxed) && self.interrupted.swap(false, Relaxed)
    }

    pub(crate) fn take_signal(&self) -> Option<i32> {
        let bit = self.signals.load(Relaxed).trailing_zeros();
        self.signals.fetch_and(!1u64.checked_shl(bit)?, Relaxed);
        Some(bit as i32 + 1)
    }
}
