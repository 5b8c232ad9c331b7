# An imported file's words hide the built-in ones for files, time and the like.
import: "imports/clock"
now: "ten" println
"two" now;clock println
sleep println
