# Has words of its own under names that are also built in.
def: "now" [String] {+ " o'clock"}
def: "sleep" [] {"zzz"}
