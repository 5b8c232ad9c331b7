# Files and folders, in a folder that no other run has.
"/tmp/listack-" + (random_int: 0 9223372036854775807 >string) @>T
def: "inside" [String] {T + "/" swap .+}

make_folder: ("b/c" inside)
write_file: ("é.txt" inside) "to be replaced"
write_file: ("é.txt" inside) "one\r\ntwo\r\n\r\n"
append_file: ("é.txt" inside) "für"
append_file: ("a z" inside) "made\rby append\n"
list_folder: T pprintln
read_file: ("é.txt" inside) pprintln
read_lines: ("é.txt" inside) pprintln

rename_file: ("a z" inside) ("é.txt" inside)
read_lines: ("é.txt" inside) pprintln
file_exists: ("a z" inside) println

remove_file: ("é.txt" inside)
remove_file: ("b/c" inside)
remove_file: ("b" inside)
list_folder: T pprintln
remove_file: T
file_exists: T println
