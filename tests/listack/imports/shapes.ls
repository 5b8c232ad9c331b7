"shapes is loading" println
def: "area" [Num] {sqr}
import: "units.ls"
exit
"never" println
