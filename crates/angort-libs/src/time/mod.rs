//! The `time` library.

mod calendar;
mod codes;
mod parse;

use angort::{Context, Hash, Library, Result, Value};
pub use calendar::Time;
use calendar::{greenwich, local_zone};
use jiff::Timestamp;
use std::time::Instant;

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary(
        "Clocks and the calendar. Times can be compared, one minus another is seconds, and seconds \
         can be added to one.",
    );
    let start = Instant::now();
    lib.word(
        "now",
        "(-- seconds) The time since the library was loaded, by a clock that never goes back.",
        move || start.elapsed().as_secs_f64(),
    )
    .example("time$now type .", "double");
    lib.word("absnow", "(-- seconds) The time since the start of 1970, as a double.", || {
        Timestamp::now().as_duration().as_secs_f64()
    })
    .example("time$absnow 1000000000 > .", "1");
    lib.word("delay", "(seconds --) Flushes all output, and waits.", crate::waiting::sleep)
        .example("0.001 time$delay", "");
    declare_calendar(lib);
    Ok(())
}

fn declare_calendar(lib: &mut Library) {
    lib.word("localtime", "(-- time) This second, in the local zone.", |cx: &mut Context| {
        Time::at(Timestamp::now().as_second(), local_zone(cx)?)
    })
    .example("time$localtime '%F' time$format len .", "10");
    lib.word("gmtime", "(-- time) This second, in GMT.", || {
        Time::at(Timestamp::now().as_second(), greenwich())
    })
    .example("time$gmtime '%Z' time$format .", "GMT");
    lib.word(
        "tolong",
        "(time -- seconds) The whole seconds since the start of 1970.",
        |time: &Time| time.seconds(),
    )
    .example("'1970-01-02T00:00Z' time$fromiso time$tolong .", "86400");
    lib.word(
        "longtotimelocal",
        "(seconds -- time) The opposite of tolong, in the local zone.",
        |cx: &mut Context, seconds: Value| {
            let zone = local_zone(cx)?;
            Time::after_1970(cx, &seconds, zone)
        },
    )
    .example("500 time$longtotimelocal time$tolong .", "500");
    lib.word(
        "longtotimegmt",
        "(seconds -- time) The opposite of tolong, in GMT.",
        |cx: &mut Context, seconds: Value| Time::after_1970(cx, &seconds, greenwich()),
    )
    .example("90 time$longtotimegmt .", "1970-01-01T00:01:30+00:00");
    lib.word(
        "format",
        "(time format -- string) Writes a time by the codes of C's strftime, in English.",
        |cx: &mut Context, time: &Time, format: &str| time.format(cx, format),
    )
    .example("0 time$longtotimegmt '%a %d %b %Y' time$format .", "Thu 01 Jan 1970");
    lib.word(
        "parse",
        "(string format -- time) The opposite of format. Without an offset or a zone, the \
         time is local.",
        parse::by_format,
    )
    .example("'29/02/2024' '%d/%m/%Y' time$parse '%A' time$format .", "Thursday");
    lib.word(
        "fromiso",
        "(string -- time) Reads an ISO 8601 date, with or without a time, an offset and a zone \
         in brackets.",
        parse::iso,
    )
    .example("'2024-02-29T12:30:00+01:00' time$fromiso '%H:%M %z' time$format .", "12:30 +0100");
    lib.word(
        "timetohash",
        "(time -- hash) Its sec, min, hour, mday, mon, year, wday, yday and isdst. January, Sunday \
         and the first yday are 0.",
        |cx: &mut Context, time: &Time| time.to_hash(cx),
    )
    .example("0 time$longtotimegmt time$timetohash ?`year .", "1970");
    lib.word(
        "hashtotime",
        "(hash -- time) The opposite of timetohash, in the local zone unless the key gmt is true. \
         A field that is too large carries into the next.",
        |cx: &mut Context, hash: Hash| Time::from_hash(cx, &hash),
    )
    .example("[% `year 2023, `mon 0, `mday 32] time$hashtotime '%F' time$format .", "2023-02-01");
}
