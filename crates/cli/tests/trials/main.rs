//! No program panics, hangs or leaks, in any language. A hang ends the whole process, so these
//! tests have a binary of their own.

mod sandbox;

use angort_testkit::trials;

macro_rules! languages {
    ($($name:ident: $language:expr,)*) => {$(
        mod $name {
            use super::trials;

            #[test]
            fn sweep() {
                trials::sweep(&$language);
            }

            #[test]
            fn sweep_outside() {
                trials::sweep_outside(&$language, concat!(stringify!($name), "::sweep_outside"));
            }

            #[test]
            fn no_word_misses_both_sweeps() {
                trials::check_outside_is_covered(&$language);
            }

            #[test]
            fn soup() {
                trials::try_nonsense(&$language);
            }

            #[test]
            fn usable_after_each_limit() {
                trials::check_limits(&$language);
            }
        }
    )*};
}

languages! {
    angort: angort_libs::LANGUAGE,
    oforth: angort_oforth::LANGUAGE,
    listack: angort_listack::LANGUAGE,
}
