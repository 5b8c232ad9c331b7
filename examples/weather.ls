# Summarises a week of noon temperatures, and charts them.

[["Mon" 14] ["Tue" 17] ["Wed" 23] ["Thu" 26] ["Fri" 19] ["Sat" 8] ["Sun" 12]] @>w

def: "mean" [List] {dup reduce {.+} swap .len ./}
def: "feel" [Int] {case [[{< 10} {"cold"}] [{< 20} {"mild"}] [{>= 20} {"warm"}]]}
def: "bar" [Int] {times {"#" print}}

w each {dup first print sp last dup bar sp dup print sp feel println}

w map {.last} @>t
print: "mean: " t mean round println
print: "range: " (t reduce {.max}) - (t reduce {.min}) println
print: "above the mean: " w filter {last > (t mean)} map {.first} println
