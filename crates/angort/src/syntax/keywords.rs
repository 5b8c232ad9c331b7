//! What the compiler itself gives a meaning to. Operators such as `+` are declared as words.

pub struct Keyword {
    pub name: &'static str,
    /// With a stack picture, unless it only divides code.
    pub help: &'static str,
    pub example: &'static str,
    /// What the example prints.
    pub output: &'static str,
}

pub fn find(name: &str) -> Option<&'static Keyword> {
    KEYWORDS.iter().find(|keyword| keyword.name == name)
}

/// The keywords that look like names, and so cannot be used as names.
pub fn reserved_names<'a>() -> impl Iterator<Item = &'a str> + Clone {
    KEYWORDS.iter().map(|keyword| keyword.name).filter(|name| name.starts_with(char::is_alphabetic))
}

pub fn is_reserved(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && find(name).is_some()
}

const fn keyword(
    name: &'static str,
    help: &'static str,
    example: &'static str,
    output: &'static str,
) -> Keyword {
    Keyword { name, help, example, output }
}

pub static KEYWORDS: &[Keyword] = &[
    keyword(
        "?",
        "(\"name\" -- value) Pushes a variable, a constant or a word, without calling it.",
        "5 !Gain ?Gain .",
        "5",
    ),
    keyword(
        "!",
        "(value \"name\" --) Stores in a variable. A capital letter makes a new name a global.",
        "5 !Gain ?Gain .",
        "5",
    ),
    keyword("!+", "(\"name\" --) Adds one to a variable.", "5 !Laps !+Laps ?Laps .", "6"),
    keyword("!-", "(\"name\" --) Takes one from a variable.", "5 !Laps !-Laps ?Laps .", "4"),
    keyword(
        "global",
        "(\"name\" --) Declares a global, which holds none until it is set.",
        "global speed 3 !speed ?speed .",
        "3",
    ),
    keyword(
        "const",
        "(value \"name\" --) Defines a constant, outside any definition.",
        "6 const wheels wheels .",
        "6",
    ),
    keyword("`", "(\"name\" -- symbol) Makes a symbol.", "`north type .", "symbol"),
    keyword("[", "(-- list) Starts a list. Commas divide its items.", "[1, 2 3 +] show .", "[1,5]"),
    keyword(
        "[%",
        "(-- hash) Starts a hash. Commas divide its pairs of key and value.",
        "[% `volts 12, `amps 3] len .",
        "2",
    ),
    keyword(
        ",",
        "(list item -- list) or (hash key value -- hash) Adds to the collection underneath, \
        even outside brackets.",
        "[] 3 each {i ,} show .",
        "[0,1,2]",
    ),
    keyword(
        "]",
        "(list item -- list) or (hash key value -- hash) or (empty -- empty) Adds the last \
        item, unless the bracket has only just opened.",
        "[7] len .",
        "1",
    ),
    keyword(
        "?`",
        "(hash \"key\" -- value) Reads the value under a symbol, or gives none.",
        "[% `volts 12] ?`volts .",
        "12",
    ),
    keyword(
        "!`",
        "(value hash \"key\" --) Stores a value under a symbol.",
        "[%] !H 12 ?H !`volts ?H ?`volts .",
        "12",
    ),
    keyword(
        "if",
        "(condition --) Runs the code up to `else` or `then` unless the condition is none \
        or an integer zero.",
        "2 1 > if 'more' . then",
        "more",
    ),
    keyword(
        "else",
        "Starts the code that runs when the condition of `if` is false.",
        "0 if 'yes' else 'no' then .",
        "no",
    ),
    keyword("then", "Ends an `if`.", "0 if 'skipped' . then 'after' .", "after"),
    keyword(
        "cases",
        "Starts a chain of `if ... case`, of which only the first true one runs. It ends at \
        `otherwise`.",
        "cases 0 if 'a' case 1 if 'b' case 'c' otherwise .",
        "b",
    ),
    keyword(
        "case",
        "Ends an `if` within `cases`, and skips the rest of the chain.",
        "cases 1 if 'a' case 1 if 'b' case 'c' otherwise .",
        "a",
    ),
    keyword(
        "otherwise",
        "Ends `cases`. The code since the last `case` runs if no condition was true.",
        "cases 0 if 'a' case 'c' otherwise .",
        "c",
    ),
    keyword(
        "{",
        "Starts a loop, which repeats until it is left unless it follows `each`.",
        "0 {1 + dup 3 = ifleave} .",
        "3",
    ),
    keyword("}", "Ends a loop.", "2 each {'.' p} nl", ".."),
    keyword(
        "each",
        "Pops a list, hash, range, string or integer, and runs the loop that follows once \
        for each item, which `i` gives.",
        "[4,5] each {i p} nl",
        "45",
    ),
    keyword("leave", "Leaves the innermost loop.", "9 each {i 2 = if leave then i p} nl", "01"),
    keyword(
        "ifleave",
        "(condition --) Leaves the innermost loop if the condition is true.",
        "9 each {i 2 = ifleave i p} nl",
        "01",
    ),
    keyword(
        ":",
        "Defines the word whose name follows. Inside a definition, the string that follows \
        is its help.",
        ":double 2 *; 21 double .",
        "42",
    ),
    keyword(";", "Ends a definition.", ":answer 42; answer .", "42"),
    keyword(
        "(",
        "Starts an anonymous function, which can use the variables around it. `@` calls it.",
        "[1,2] (10 *) map show .",
        "[10,20]",
    ),
    keyword(")", "Ends an anonymous function, and pushes it.", "(42)@ .", "42"),
    keyword(
        "|",
        "Encloses the variables at the start of a function: parameters, a colon, then \
        locals. `name/type` checks a parameter.",
        ":area |w,h:a| ?w ?h * !a ?a; 2 3 area .",
        "6",
    ),
    keyword("self", "(-- function) The function that is running.", "(self type .)@", "codeblock"),
    keyword(
        "recurse",
        "Calls the function that is running.",
        "3 (dup p dup if 1 - recurse then)@ drop nl",
        "3210",
    ),
    keyword(
        "yield",
        "Returns from an anonymous function, whose next call goes on from here.",
        "(1 yield 2 yield) !G ?G@ p ?G@ .",
        "12",
    ),
    keyword(
        "try",
        "Starts code whose exceptions go to the `catch` or `catchall` that follows.",
        "try 1 0 / catchall . drop endtry",
        "ex$divzero",
    ),
    keyword(
        "catch",
        "`catch:a,b` handles those exceptions. It starts with the data and then the symbol \
        on the stack.",
        "try 7 `late throw catch:late,early p . endtry",
        "late7",
    ),
    keyword(
        "catchall",
        "As `catch`, for any exception that no `catch` names.",
        "try 7 `late throw catchall p . endtry",
        "late7",
    ),
    keyword("endtry", "Ends a `try` and its handlers.", "try 1 catchall 2 endtry .", "1"),
    keyword(
        "<<",
        "Starts code that runs once, while compiling. The value that it leaves becomes a literal.",
        ":hours << 60 60 * >> *; 2 hours .",
        "7200",
    ),
    keyword(">>", "Ends the code after `<<`.", "<< 6 7 * >> .", "42"),
    keyword(
        "compileif",
        "Ends a line and pops a condition. If that is false, the next lines are not compiled.",
        "0 compileif\nnonsense\nendcompileif\n'after' .",
        "after",
    ),
    keyword(
        "elsecompileif",
        "On a line of its own, starts the lines that are compiled if the condition was false.",
        "0 compileif\n'yes' .\nelsecompileif\n'no' .\nendcompileif",
        "no",
    ),
    keyword(
        "endcompileif",
        "On a line of its own, ends a `compileif`.",
        "1 compileif\n'yes' .\nendcompileif",
        "yes",
    ),
    keyword(
        "sourceline",
        "(-- number) The number of the line that it is on.",
        "sourceline\nsourceline swap - .",
        "1",
    ),
    keyword(
        "??",
        "(\"name\" --) Prints the help of a word, a keyword or a library, while compiling.",
        ":go :'sets off' ; ??go",
        "go: sets off",
    ),
    keyword("#", "Starts a comment, which runs to the end of the line.", "1 . # 2 .", "1"),
    keyword(
        "--",
        "At the start of a line, opens a heredoc. The lines up to an identical one become a \
        string.",
        "--END\nit's \"here\"\n--END\n.",
        "it's \"here\"",
    ),
    keyword(
        "package",
        "(\"name\" --) Puts the definitions that follow in a namespace, up to `endpackage` \
        or the end of a required file.",
        "package gears :top 5; endpackage drop gears$top .",
        "5",
    ),
    keyword(
        "private",
        "(--) Hides the definitions that follow from other namespaces.",
        "package gears private :top 5; endpackage `top ispriv .",
        "1",
    ),
    keyword(
        "public",
        "(--) Ends the effect of `private`.",
        "package gears private public :top 5; endpackage `top ispriv .",
        "0",
    ),
    keyword(
        "with",
        "(\"name\" --) Makes the public names of a namespace usable without a prefix, up to \
        `endwith`.",
        "package gears :top 5; endpackage drop with gears top . endwith",
        "5",
    ),
    keyword(
        "endwith",
        "(--) Ends the latest `with`.",
        "package gears :top 5; endpackage drop with gears top endwith .",
        "5",
    ),
    keyword(
        "include",
        "Compiles and runs the file whose name follows in quotes. It looks beside this \
        file, in the working directory and on the search path.",
        "try [] 'include \"absent.ang\"' eval catchall . drop endtry",
        "ex$notfound",
    ),
    keyword(
        "includeifexists",
        "As `include`, but a missing file is no error.",
        "includeifexists 'absent.ang' 'after' .",
        "after",
    ),
    keyword(
        "require",
        "As `include`, and pushes the namespace of the file's package. With \
        `\"name:file\"`, a package that is already loaded is not read again.",
        "package gears endpackage drop require 'gears:gears.ang' nsname .",
        "gears",
    ),
];
