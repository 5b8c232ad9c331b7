//! Random numbers whose seeded sequences never change. They are not for secrets.

use foldhash::fast::RandomState;
use std::hash::BuildHasher;
use std::time::SystemTime;

/// POSIX's `drand48`, so that seeded experiments repeat the results that they have always given.
pub struct Generator(u64);

/// An unpredictable sequence.
impl Default for Generator {
    fn default() -> Generator {
        Generator(RandomState::default().hash_one(SystemTime::now()) >> (64 - Self::BITS))
    }
}

impl Generator {
    const BITS: u32 = 48;

    /// As `srand48`.
    pub fn seeded(seed: u32) -> Generator {
        Generator(u64::from(seed) << 16 | 0x330e)
    }

    /// Unlike `seeded`, gives neighbouring seeds sequences that do not resemble each other.
    pub fn scrambled(seed: u64) -> Generator {
        // The finishing steps of SplitMix64.
        let seed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let seed = (seed ^ seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let seed = (seed ^ seed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        Generator((seed ^ seed >> 31) >> (64 - Self::BITS))
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(0x5_deec_e66d).wrapping_add(0xb) % (1 << Self::BITS);
        self.0
    }

    /// From 0 to `i32::MAX`.
    pub fn integer(&mut self) -> i32 {
        (self.next() >> (Self::BITS - 31)) as i32
    }

    /// From 0 to `most`, each as likely as another.
    pub fn up_to(&mut self, most: u64) -> u64 {
        loop {
            // Only the generator's high bits are good.
            let [high, low] = [(); 2].map(|()| self.next() >> (Self::BITS - 32));
            let candidate = (high << 32 | low).unbounded_shr(most.leading_zeros());
            if candidate <= most {
                return candidate;
            }
        }
    }

    /// From 0 up to, but never, 1.
    pub fn fraction(&mut self) -> f64 {
        self.next() as f64 / (1u64 << Self::BITS) as f64
    }

    /// By Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let [x, y] = [(); 2].map(|()| self.fraction() * 2.0 - 1.0);
            let square = x * x + y * y;
            if square < 1.0 && square > 0.0 {
                return x * (-2.0 * square.ln() / square).sqrt();
            }
        }
    }
}
