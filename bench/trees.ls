def: "grow" [Int] {dup > 0 if {dec dup grow swap grow 2 enlist} {drop []}}
def: "nodes" [List] {len* > 0 if {dup first nodes swap nth 1 nodes .+ inc} {drop 1}}
16 grow @>k
0 100 times {+ (14 grow nodes)} println
k nodes println
