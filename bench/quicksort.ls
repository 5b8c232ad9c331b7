def: "qsort" [List] {len* >= 2 iff {
  last* swap but_last -2 |>
    b filter {< a} qsort append a concat (b filter {>= a} qsort) <|}}

1 @>s
1 ... 200_000 map {drop s * 48_271 % 2_147_483_647 dup @>s % 200_000}
qsort 0 swap each {swap * 31 .+ % 1_000_003} println
