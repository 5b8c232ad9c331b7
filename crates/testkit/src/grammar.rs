//! Programs made from a seed and a grammar, for the tests that compare the tiers.

use std::ops::Range;

/// Those of `SEEDS=a..b`, or else the first few.
pub fn seeds(usual: u64) -> Range<u64> {
    let Ok(text) = std::env::var("SEEDS") else { return 0..usual };
    let bounds = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    bounds.expect("SEEDS is a range such as 0..500")
}

/// What a capital letter that stands alone in a pattern may become.
pub struct Rule {
    pub letter: char,
    /// Patterns that lead to an end. They are the only choice once the depth is used up.
    pub simple: &'static [&'static str],
    pub nested: &'static [&'static str],
}

/// SplitMix64, so that a seed means the same program everywhere.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % limit
    }

    pub fn expand(&mut self, rules: &[Rule], pattern: &str, depth: usize) -> String {
        let is_letter = |at: usize| pattern.as_bytes().get(at).is_some_and(u8::is_ascii_alphabetic);
        let mut text = String::new();
        for (at, c) in pattern.char_indices() {
            let is_alone = !is_letter(at.wrapping_sub(1)) && !is_letter(at + 1);
            let Some(rule) = rules.iter().find(|rule| is_alone && rule.letter == c) else {
                text.push(c);
                continue;
            };
            let is_simple = depth == 0 || rule.nested.is_empty() || self.below(4) == 0;
            let choices = if is_simple { rule.simple } else { rule.nested };
            let choice = choices[self.below(choices.len())];
            text += &self.expand(rules, choice, depth.saturating_sub(1));
        }
        text
    }
}
