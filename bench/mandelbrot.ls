def: "steps" [Float Float] {-2 |>
  0.0 @>x 0.0 @>y 0 @>n
  {n < 200 and (x * x + (y * y) <= 4.0)} while {
    x * x - (y * y) + a
    2.0 * x * y + b @>y @>x
    n inc @>n}
  n <|}

600 @>s 0
0 ..< s each {@>j
  0 ..< s each {@>i + steps(i * 3.0 / s - 2.0, j * 2.0 / s - 1.0)}}
println
