//! The Oforth and Listack programs in `examples/`. `scripts` checks Angort's.

use crate::workplace::{LISTACK, OFORTH, Ran, Workplace};
use angort_testkit::files;

#[test]
fn each_prints_what_is_recorded_beside_it() {
    for (command, extension) in [(OFORTH, "of"), (LISTACK, "ls")] {
        for path in files("examples", extension) {
            let recorded = std::fs::read_to_string(path.with_extension("out")).unwrap();
            let ran = Ran::from(Workplace::new(&[]).command(command, &[]).arg(&path));
            assert_eq!(ran.ok(), recorded, "{}", path.display());
        }
    }
}
