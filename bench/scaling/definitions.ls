# Defines words one after another, each of which uses the one before, and runs each once.
arguments last >num @>n
def: "w0" [Int] {}
1 ... (n // 40) each {
    @>i
    "w" append (i - 1 >string) >word @>p
    "w" append (i >string) @>w
    w [Int] ({dup > 0 if} concat ({} append ({dec} append p) append {})) .def
    3 w call drop
}
n println
