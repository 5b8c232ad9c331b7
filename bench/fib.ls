def: "fib" [Int] {dup >= 2 iff {dup - 1 fib swap - 2 fib .+}}
35 fib println
