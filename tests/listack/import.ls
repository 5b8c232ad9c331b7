# A file is found beside the one that imports it, and exit ends only that file.
import: "imports/shapes"
3 area print sp unit;units println
def: "area" [Num Num] {.*}
4 area;shapes println
4 area;default 5 println
