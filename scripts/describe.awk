# Turns --help into the format that scripts/describe asks for. An option's line is indented by two
# spaces, and two or more separate its spellings from its meaning.

# Unlike gsub, gives no meaning to a backslash.
function replace(text, old, new,    at, done) {
    while ((at = index(text, old)) > 0) {
        done = done substr(text, 1, at - 1) new
        text = substr(text, at + length(old))
    }
    return done text
}

function roff(text) {
    return "\\&" replace(replace(text, "\\", "\\e"), "-", "\\-")
}

function quoted(text) {
    return "'" replace(text, "'", "'\\''") "'"
}

# A value is separate, as in "-e CODE", or attached, as in -lNAME, --P"text" and --Wn.
function add_option(spelling, meaning,    parts, name) {
    split(spelling, parts, " ")
    name = parts[1]
    if (name ~ /^--?[A-Za-z]("[a-z]+"|[A-Z][A-Z]+)$/ || name ~ /^--[A-Z]n$/) {
        match(name, /^--?./)
        name = substr(name, 1, RLENGTH)
    }
    if (name == "--") return
    names[++count] = name
    meanings[count] = meaning
    values[count] = parts[2]
    is_prefix[count] = name != parts[1]
}

/^Usage: / || (/^ +[a-z]/ && !page) {
    sub(/^(Usage:)? +/, "")
    synopsis = synopsis (synopsis ? ".br\n" : "") roff($0) "\n"
    next
}

/^  -/ {
    match(substr($0, 3), /  +/)
    spellings = substr($0, 3, RSTART - 1)
    meaning = substr($0, 2 + RSTART + RLENGTH)
    page = page ".TP\n.B " replace(roff(spellings), "\"", "\\(dq") "\n" roff(meaning) "\n"
    for (left = split(spellings, each, ", "); left > 0; left--) add_option(each[left], meaning)
    is_after_gap = 0
    next
}

/^$/ { is_after_gap = 1; next }

{
    sub(/^ +/, "")
    page = page (is_after_gap && page ? ".PP\n" : "") roff($0) "\n"
    is_after_gap = 0
}

function print_man(    language) {
    language = toupper(substr(command, 1, 1)) substr(command, 2)
    printf ".TH %s 1 %s \"%s\"\n", toupper(command), date, version
    printf ".SH NAME\n%s \\- run %s programs\n", command, language
    printf ".SH SYNOPSIS\n%s.SH DESCRIPTION\n%s", synopsis, page
    print ".SH SEE ALSO\nThe manual, in\n.I share/doc/angort\nbeside the folder that holds the command."
}

function print_bash(    n, all) {
    for (n = 1; n <= count; n++) all = all " " quoted(names[n])
    printf "_%s() {\n    local option\n    COMPREPLY=()\n", command
    printf "    for option in%s; do\n", all
    print "        if [[ $2 == -* && $option == \"$2\"* ]]; then COMPREPLY+=(\"$option\"); fi"
    printf "    done\n}\ncomplete -o default -F _%s %s\n", command, command
}

function print_zsh(    n, value) {
    printf "#compdef %s\n_arguments -S", command
    for (n = 1; n <= count; n++) {
        value = is_prefix[n] ? ":value: " : values[n] ? ":" values[n] ": " : ""
        printf " \\\n    %s", quoted(names[n] (is_prefix[n] ? "-" : "") \
            "[" replace(meanings[n], "]", "\\]") "]" value)
    }
    print " \\\n    '*:file:_files'"
}

function print_fish(    n, name, kind) {
    for (n = 1; n <= count; n++) {
        name = names[n]
        kind = sub(/^--/, "", name) ? "-l" : sub(/^-/, "", name) ? "-o" : ""
        printf "complete -c %s %s %s%s -d %s\n", command, kind, quoted(name), \
            values[n] ? " -x" : "", quoted(meanings[n])
    }
}

END {
    if (format == "man") print_man()
    if (format == "bash") print_bash()
    if (format == "zsh") print_zsh()
    if (format == "fish") print_fish()
}
