def: "primes" [Int] {-1 |>
  [] a times {append true} @>f
  0
  for: [{2 @>i} {i < a} {i inc @>i}] {
    f nth i iff {
      inc
      for: [{i + i @>m} {m < a} {m + i @>m}] {f >nth m false @>f}}}
  <|}
0 20 times {+ primes(1_000_000)} println
