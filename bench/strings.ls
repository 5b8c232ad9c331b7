["north" "east" "south" "west" "up"] @>p

def: "upper" [String] {
  string>list_char map {dup >= `a iff {- 32}} list_char>string}

def: "record" [Int] {@>n
  "id" + (n >string)
  0 ..< 8 each {@>i + "," + (p nth (n + i % 5)) + "=" + (n * i % 1000 >string)}}

def: "rewrite" [String] {
  string>list_word_sep `, map {string>list_word_sep `= first upper} list_word>string_sep `;}

0 @>s 0 @>f
0 ..< 70_000 each {
  record rewrite @>l
  s + (l len) @>s
  "UP;NORTH;EAST;SOUTH;WEST;UP" in l iff {f inc @>f}}
s println f println l println
