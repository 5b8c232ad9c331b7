//! The plugin's entry. `words.rs` is an ordinary library, which a host could compile in instead.

mod words;

angort::plugin!(words::declare);
