def: "total" [Int] {@>k
  0 ..< 20_000 map {* k % 1000} filter {% 2 != 0} prepend 0 reduce {.+}}
0 0 ..< 500 each {total .+ % 1_000_003} println
