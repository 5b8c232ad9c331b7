//! Values that words tend to forget: empty, negative, huge, not a number, cyclic, of the wrong type.

use crate::Language;

impl Language {
    /// Each is source code that pushes one value.
    pub fn awkward_values(self) -> Vec<&'static str> {
        let table = match self {
            Language::Angort => ANGORT,
            Language::Oforth => OFORTH,
            Language::Listack => LISTACK,
        };
        table.split(['\n', '¦']).map(str::trim).filter(|value| !value.is_empty()).collect()
    }
}

const ANGORT: &str = r#"
    none ¦ 0 ¦ 1 ¦ -1 ¦ 3 ¦ 55296 ¦ 2147483647 ¦ -2147483648
    9223372036854775807 ¦ -9223372036854775807 1 -
    0.5 ¦ -1e300l ¦ 1e300l dup * ¦ -1 sqrt
    "" ¦ "a" ¦ "é漢 😀\n" ¦ "\000" ¦ "%s%n%999999999d%" ¦ "(" ¦ `a
    [] ¦ [3,1,2] ¦ ["a",none,[],-1 sqrt] ¦ [1] dup dup push
    [%] ¦ [% `a 1, 2 "b"] ¦ [%] dup dup `a swap set ¦ [% `toString (tostr)]
    0 0 range ¦ -2147483648 2147483647 range ¦ 0 1e30 1e-30 frange ¦ [1] mkiter
    () ¦ (drop) ¦ (clear) ¦ (dup dup) ¦ (1 0 /) ¦ (1 yield) ¦ ?sqrt ¦ `std nspace
"#;

const OFORTH: &str = r#"
    null ¦ 0 ¦ 1 ¦ -1 ¦ 3 ¦ 55296 ¦ 2147483648
    9223372036854775807 ¦ -9223372036854775808 ¦ 2 200 pow ¦ 2 200 pow neg
    0.5 ¦ -1.0e300 ¦ 1.0e300 dup * ¦ 1.0e300 dup * dup -
    "" ¦ "a" ¦ "é漢 😀\n" ¦ String new ¦ String new "é😀" << ¦ $a
    Array new ¦ [ 3, 1, 2 ] ¦ [ "a", null, [ ], 0.5 ] >array ¦ Array new dup dup add
    Hash new ¦ Buffer new ¦ 0 seq ¦ 9223372036854775807 seq ¦ 1 2 Pair new ¦ Object new
    #[ ] ¦ #[ drop ] ¦ #[ dup dup ] ¦ #[ 1 0 / ] ¦ #dup ¦ #+ ¦ #if
    Object ¦ Integer ¦ Class ¦ Comparable ¦ Channel new ¦ System.Out
"#;

const LISTACK: &str = r#"
    nil ¦ none ¦ true ¦ 0 ¦ 1 ¦ -1 ¦ 3 ¦ 55296 ¦ 2147483648
    9223372036854775807 ¦ -9223372036854775808 ¦ (2 >bad)
    0.5 ¦ -1.0e300 ¦ (1.0e300 dup .*) ¦ (1.0e300 dup .* dup .-)
    `a ¦ `😀 ¦ "" ¦ "a" ¦ "é漢 😀\n" ¦ "{" ¦ "dup" ¦ \dup ¦ \+ ¦ \nowhere ¦ \@>a
    [] ¦ [3 1 2] ¦ ["a" nil [] 0.5] ¦ [[] []] ¦ [Int Any] ¦ [{} {} {}] ¦ ([1] >bad)
    {} ¦ {drop} ¦ {dup dup} ¦ {true} ¦ {1 / 0} ¦ {break} ¦ {+} ¦ \(1 2) ¦ ($ Thing [] 1 $)
"#;
