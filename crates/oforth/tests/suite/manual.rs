//! The words that the language's manual lists, class by class, are all in the dictionary.

use crate::runner::run;

const FUNCTIONS: &str = r#"
    CELLSIZE CELLBITS System.FLOAT? System.TCP? System.DYNLIB? System.MTHREAD? System.WIN?
    System.LINUX? System.MAC? System.TEST? System.OPTIMIZE? System.DEBUG? System.WORKERS
    System.CORES System.ARGS System.ARGV System.PATHS System.VERSION System.Out System.Err null
    false true JUSTIFY_LEFT JUSTIFY_RIGHT PI E LN2 LN10 BL
    CURRENT CODE STATE SOURCE SOURCE-TYPE SOURCE-NAME SOURCE-LINE SOURCE-INDEX CS LAST-NAME
    LAST-IMPLEMENT LAST-IMPLTYPE LAST-WORD LAST-CLASS
    to " ' \ parse-name parse-char next-char immediate immediate? forget: header : ; const: tvar:
    alias: message: implement: method: m: virtual: classMethod: classVirtual: abortWith abort CS>
    >CS <% %> <mark <resolve >mark >resolve branch ?branch literal # $ -- #! RS? RS@ RS! self super
    interpreter ( ) | parse-local -> <M> #[ parse-attribute @ := [ , ] parse-until parse-block
    assert DEFINED: 0x 0b use: import: file: ahead see
    if then else continue break begin again while until return ifTrue: ifFalse: ifNull: ifNotNull:
    else: ifZero: if=: loop: for: step: forEach: try: when: IFTRUE: IFFALSE: test:
    dup drop swap over rot pick = .depth bye mem sleep yield sched System.lastError System.tick
    System.time System.localTime tuck nip -rot cells not and or xor 2drop 2dup 1+ 1- under clr
    subclassResponsability & cr print printcr . .cr .s seq seqFrom arrayWith zipAll
    File.BINARY File.TEXT File.UTF8 File.READ File.WRITE File.APPEND File.BEGIN File.CURRENT File.END
    extlib: extwlib: extern: LIBC TCPSocket.IPV4 TCPSocket.IPV6 TCPSocket.IPALL TCPConnection
    TCPRequest TCPServer { }
    System.Console K-CHAR-MASK K-CTRL-MASK K-ALT-MASK K-PRIOR K-NEXT K-END K-HOME K-LEFT K-UP K-RIGHT
    K-DOWN K-ESCAPE K-INSERT K-DELETE K-F1 K-F2 K-F3 K-F4 K-F5 K-F6 K-F7 K-F8 K-F9 K-F10 K-F11 K-F12
    PROMPT SHOWSTACK .l .show defaultPrompt repl
    chars collect console date emitter ffi json libc logger mapping math quicksort reflect resource
    tcp"#;

/// An object, and what it must respond to.
const METHODS: &[(&str, &str)] = &[
    ("Object", "new alloc"),
    (
        "Object new",
        "free initialize freeze hashValue yourself class is? null? == <> forEachNext apply size
         empty? applyIf detect include? conform? reduceWith reduce iapply 2apply maxFor minFor sum
         >array >string doesNotUnderstand << <<n runnable? array? newMap map mapIf expandTo expand
         mapFlat mapParallel",
    ),
    ("Exception", "throw"),
    ("\"\" 1 Exception new", "throw initialize message object << log"),
    (
        "1",
        "== <= > < >= min max between + - * / mod /mod even? odd? bitAnd bitOr bitXor bitLeft
         bitRight >float >digit >prt sq >integer neg abs inv pow ^ powf ln log exp sqrt rand each
         space? upper? lower? digit? letter? >upper >lower >digitOfBase >charOfBase >char <<wjp <<wj
         <<w <<c <<cn emit _byteAt _bytePut _wordAt _wordPut _int32At _int32Put _intAt _intPut
         _>string",
    ),
    (
        "1.0",
        "== <= > < >= min max between + - * / sqrt powf ln cos sin tan acos asin atan >integer
         >float neg abs inv exp log sq pow <<wjp <<wj <<w sinh cosh tanh asinh acosh atanh",
    ),
    ("Float", "rand"),
    ("#[ ]", "perform compile curry times bench"),
    (
        "Collection new",
        "at first second last == <= keyAt valueAt addAll + zipWith zip filter - groupWith group
         extract del left right splitBy transpose indexOfFromTo indexOfFrom indexOf
         lastIndexOfFromTo lastIndexOfFrom allAt? indexOfAllFrom indexOfAll unwordWith unwords",
    ),
    ("[ ]", "put add pop removeAt empty"),
    ("Array", "newSize allocSize newWith init"),
    ("Buffer new", "byteSize byteAt bytePut utf8At evaluate perform hashCode put"),
    ("Buffer", "newSize allocSize"),
    (
        "\"\"",
        "add removeAt removeLast empty addChar addSymbol addIntegerFormat addFloatFormat
         addBufferFormat load >symbol >float >integerOfBase >integer >number <<wj <<w type split
         extractAndStrip strip wordsWith words replaceAll",
    ),
    ("String", "newWith init"),
    ("Word", "find"),
    ("#dup", "name forget process interpret _compile perform compile"),
    ("#+", "perform compile interpret"),
    ("#true", "value interpret"),
    ("tvar: v #v", "at put interpret"),
    ("Integer", "implement classImplement is:"),
    ("Class", "new:"),
    ("Comparable", "requires:"),
    ("Property", "new:"),
    ("oforth", "load"),
    ("Resource new", "open? close"),
    ("Channel new", "send sendTimeout receive receiveTimeout"),
    ("Channel", "newSize allocSize"),
    ("File", "stats exist? newMode size created modified"),
    (
        "System.Out",
        "stats open open? end? close position reposition flush readLineWith readWith >> addChar
         addSymbol addIntegerFormat addFloatFormat addBufferFormat name created modified read
         readCharsWith readChars readLine add exists",
    ),
    ("DynLib", "new"),
    ("LIBC", "<<"),
    ("DynProc", "new"),
    ("LIBC 1 Integer \"abs\" DynProc new", "perform compile interpret <<"),
    ("TCPSocket new", "initialize select close port"),
    ("TCPSocketServer", "new newBacklog"),
    ("\"localhost\" 0 TCPSocketServer newAt", "initialize _acceptTimeout acceptTimeout accept <<"),
    (
        "\"\" 0 TCPSocketClient new",
        "initialize remotePort host connectMode connect receiveWithTimeout receiveWith
         receiveTimeout receive sendTimeout snd <<",
    ),
    ("1 ConsoleHistory new", "cmd next prev"),
    ("Console", "new"),
    (
        "System.In",
        "select receiveTimeout cmd history addChar addIntegerFormat addFloatFormat addBufferFormat
         ekey key ekey? flush accept fill cursorLeft cursorRight readCmd",
    ),
    ("{ }", "<< <<json >string"),
    ("Object new", "<<json"),
];

fn quoted(names: &str) -> String {
    let names: Vec<_> = names.split_whitespace().map(|name| format!("{name:?}")).collect();
    format!("[ {} ]", names.join(", "))
}

#[test]
fn every_function_and_constant_is_defined() {
    let program = format!("{} filter( #[ Word find null? ] ) print", quoted(FUNCTIONS));
    assert_eq!(run(&program), "[]");
}

#[test]
fn every_class_has_its_methods() {
    for (object, methods) in METHODS {
        let lacks = "#[ Word find over respondTo? not ]";
        let program = format!("{object} {} filter( {lacks} ) print drop", quoted(methods));
        assert_eq!(run(&program), "[]", "{object}");
    }
}
