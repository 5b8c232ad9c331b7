//! The calendar behind the package `date`.
//!
//! A date holds microseconds since 1970, and its lead on UTC in seconds or null for local time.

use super::{environment, fixed};
use crate::runtime::dictionary::known;
use crate::runtime::values::{self, NULL, is_null, or_null};
use crate::runtime::{buffers, fail, numbers, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use jiff::civil::{self, DateTime};
use jiff::fmt::{strtime, temporal::Pieces};
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp, Zoned};

const MICROSECONDS_IN_SECOND: f64 = 1e6;
const MINUTES_IN_DAY: i64 = 24 * 60;

words! {
    "Date method: year" "date -- n" "The year."
        "2024 2 29 Date newDate year . ==> 2024" => fixed(1, |vm, a| part(vm, a, Zoned::year));
    "Date method: month" "date -- n" "The month, from 1."
        "2024 2 29 Date newDate month . ==> 2" => fixed(1, |vm, a| part(vm, a, Zoned::month));
    "Date method: day" "date -- n" "The day of the month, from 1."
        "2024 2 29 Date newDate day . ==> 29" => fixed(1, |vm, a| part(vm, a, Zoned::day));
    "Date method: hour" "date -- n" "The hour, from 0 to 23."
        "\"2024-02-29 13:45\" >date hour . ==> 13" => fixed(1, |vm, a| part(vm, a, Zoned::hour));
    "Date method: minute" "date -- n" "The minute."
        "\"2024-02-29 13:45\" >date minute . ==> 45" => fixed(1, |vm, a| part(vm, a, Zoned::minute));
    "Date method: second" "date -- n" "The second."
        "\"2024-02-29 13:45:07\" >date second . ==> 7" => fixed(1, |vm, a| part(vm, a, Zoned::second));
    "Date method: microSecond" "date -- n" "The microseconds past the second."
        "1500000 Date new microSecond . ==> 500000"
        => fixed(1, |vm, a| part(vm, a, |date| date.subsec_nanosecond() / 1000));
    "Date method: dayOfWeek" "date -- n" "From 0, which is `Date.SUNDAY`, to 6."
        "2024 2 29 Date newDate dayOfWeek Date.THURSDAY == . ==> 1"
        => fixed(1, |vm, a| part(vm, a, |date| date.weekday().to_sunday_zero_offset()));
    "Date method: dayOfYear" "date -- n" "The day of the year, from 1."
        "2024 2 29 Date newDate dayOfYear . ==> 60" => fixed(1, |vm, a| part(vm, a, Zoned::day_of_year));
    "Date method: weekOfYear" "date -- n" "The week's number, as ISO 8601 counts."
        "2021 1 3 Date newDate weekOfYear . ==> 53"
        => fixed(1, |vm, a| part(vm, a, |date| date.date().iso_week_date().week()));
    "Date method: utcOffset" "date -- n" "How many minutes its clock is ahead of UTC."
        "\"2024-02-29T13:45+05:30\" >date utcOffset . ==> 330"
        => fixed(1, |vm, a| part(vm, a, |date| date.offset().seconds() / 60));
    "Date method: atOffset" "n date -- date" "The same moment on a clock n minutes ahead of UTC, or on the local clock if n is null."
        "0 Date new atOffset( -90 ) . ==> 1969-12-31 22:30:00,000" => fixed(2, at_offset);
    "Date method: addYears" "n date -- date" "The same day and time n years later, or the last day of that month."
        "2024 2 29 Date newDate addYears( 1 ) . ==> 2025-02-28 00:00:00,000"
        => fixed(2, |vm, a| add(vm, &a[1], Span::new().try_years(values::integer(vm, &a[0])?)));
    "Date method: addMonths" "n date -- date" "The same day and time n months later, or the last day of that month."
        "2024 3 31 Date newDate addMonths( -1 ) . ==> 2024-02-29 00:00:00,000"
        => fixed(2, |vm, a| add(vm, &a[1], Span::new().try_months(values::integer(vm, &a[0])?)));
    "Date method: addDays" "n date -- date" "The same time n days later, even if the clocks change in between."
        "2024 2 28 Date newDate addDays( 2 ) . ==> 2024-03-01 00:00:00,000"
        => fixed(2, |vm, a| add(vm, &a[1], Span::new().try_days(values::integer(vm, &a[0])?)));
    "Date method: addSeconds" "x date -- date" "The moment x seconds later; x may be a float."
        "0 Date new >utc addSeconds( 61.5 ) . ==> 1970-01-01 00:01:01,500" => fixed(2, add_seconds);
    "Date method: daysUntil" "date2 date -- n" "How many days later in the calendar date2 is, whatever the times."
        "2024 1 1 Date newDate daysUntil( 2025 1 1 Date newDate ) . ==> 366" => fixed(2, days_until);
    "Date method: format" "s date -- s" "The date as text, by a pattern of `strftime` codes. Names are English."
        "2024 2 29 Date newDate format( \"%A %-d %B %Y\" ) . ==> Thursday 29 February 2024" => fixed(2, format);
    "String method: >date" "s -- date" "The date that it spells in ISO 8601, or null. Without an offset, it is local."
        "\"2024-02-29\" >date . \"2023-02-29\" >date . ==> 2024-02-29 00:00:00,000 null" => fixed(1, parse);
    "String method: >dateWith" "pattern s -- date" "The date that it spells by a pattern as for `format`, or null."
        "\"29/02/2024\" >dateWith( \"%d/%m/%Y\" ) . ==> 2024-02-29 00:00:00,000" => fixed(2, parse_with);
    ": Date.DaysInMonth" "year month -- n" "How many days the month has."
        "Date.DaysInMonth( 2024, Date.FEBRUARY ) . ==> 29"
        => fixed(2, |vm, a| Ok(Value::long(day_of(vm, &a[0], &a[1], &Value::long(1))?.days_in_month().into())));
    ": _checkedTime" => fixed(1, |vm, a| timestamp(vm, &a[0]).map(|_| a[0].clone()));
    ": _localTimeOf" => fixed(6, local_time_of);
}

fn out_of_range(_: jiff::Error) -> Error {
    fail("the date would be outside the years -9998 to 9998")
}

fn timestamp(vm: &Vm, microseconds: &Value) -> Result<Timestamp> {
    Timestamp::from_microsecond(values::integer(vm, microseconds)?).map_err(out_of_range)
}

fn zone(vm: &Vm, offset: Option<Offset>) -> TimeZone {
    offset.map_or_else(|| environment::local_zone(vm), TimeZone::fixed)
}

/// The moment on its own clock, and that clock's offset unless it is the local one.
fn unpack(vm: &Vm, date: &Value) -> Result<(Zoned, Option<Offset>)> {
    if !values::is_kind_of(vm, date, known::DATE) {
        return Err(wanted(vm, "a date", date));
    }
    let attributes = values::list(vm, date)?;
    let seconds = or_null(attributes.get(1)).as_integer();
    let offset = seconds.and_then(|seconds| Offset::from_seconds(seconds as i32).ok());
    Ok((timestamp(vm, &or_null(attributes.get(0)))?.to_zoned(zone(vm, offset)), offset))
}

fn pack(vm: &Vm, moment: Timestamp, offset: Option<Offset>) -> Result<Value> {
    let offset = or_null(offset.map(|offset| Value::long(offset.seconds().into())));
    values::instance(vm, known::DATE, [Value::long(moment.as_microsecond()), offset])
}

fn part<T: Into<i64>>(vm: &Vm, args: &[Value], get: fn(&Zoned) -> T) -> Result<Value> {
    Ok(Value::long(get(&unpack(vm, &args[0])?.0).into()))
}

fn at_offset(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let minutes = args[0].as_integer().filter(|n| (-MINUTES_IN_DAY..=MINUTES_IN_DAY).contains(n));
    let offset = minutes.and_then(|minutes| Offset::from_seconds(minutes as i32 * 60).ok());
    if offset.is_none() && !is_null(&args[0]) {
        return Err(wanted(vm, "minutes from -1440 to 1440, or null", &args[0]));
    }
    pack(vm, unpack(vm, &args[1])?.0.timestamp(), offset)
}

fn add(vm: &Vm, date: &Value, span: Result<Span, jiff::Error>) -> Result<Value> {
    let (date, offset) = unpack(vm, date)?;
    let later = span.and_then(|span| date.checked_add(span)).map_err(out_of_range)?;
    pack(vm, later.timestamp(), offset)
}

fn add_seconds(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let seconds = numbers::float(vm, &args[0])?;
    if !seconds.is_finite() {
        return Err(wanted(vm, "a number of seconds", &args[0]));
    }
    // Apart, since a float cannot count the microseconds of centuries exactly.
    let fraction = (seconds.fract() * MICROSECONDS_IN_SECOND).round() as i64;
    let span = Span::new().try_seconds(seconds as i64);
    add(vm, &args[1], span.and_then(|span| span.try_microseconds(fraction)))
}

fn days_until(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let to = unpack(vm, &args[0])?.0.date();
    let from = unpack(vm, &args[1])?.0.date();
    Ok(Value::long(from.until(to).map_err(out_of_range)?.get_days().into()))
}

fn format(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let pattern = buffers::text(vm, &args[0])?;
    let text = strtime::format(&*pattern, &unpack(vm, &args[1])?.0);
    vm.heap().text(&text.map_err(|error| fail(format!("cannot format the date: {error}")))?)
}

/// A time that the clocks skip is moved forward, and one that they repeat is the first.
fn moment_of(vm: &Vm, time: DateTime, offset: Option<Offset>) -> Result<Timestamp> {
    zone(vm, offset).to_timestamp(time).map_err(out_of_range)
}

fn parse(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let text = buffers::text(vm, &args[0])?;
    let Ok(pieces) = Pieces::parse(text.trim()) else { return Ok(NULL) };
    let offset = pieces.to_numeric_offset();
    if offset.is_none() && pieces.time_zone_annotation().is_some() {
        return Ok(NULL);
    }
    let time = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    pack(vm, moment_of(vm, time, offset)?, offset)
}

fn parse_with(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let pattern = buffers::text(vm, &args[0])?;
    let text = buffers::text(vm, &args[1])?;
    let Ok(fields) = strtime::parse(&*pattern, &*text) else { return Ok(NULL) };
    if fields.iana_time_zone().is_some() {
        // A sandbox may not look the zone up.
        let date = (!vm.is_sandboxed()).then(|| fields.to_zoned().ok()).flatten();
        return date.map_or(Ok(NULL), |date| pack(vm, date.timestamp(), Some(date.offset())));
    }
    let moment = match (fields.timestamp(), fields.to_datetime()) {
        (Some(moment), _) => moment,
        (None, Ok(time)) => moment_of(vm, time, fields.offset())?,
        (None, Err(_)) => return Ok(NULL),
    };
    pack(vm, moment, fields.offset())
}

fn within(vm: &Vm, value: &Value, what: &str, least: i16, most: i16) -> Result<i16> {
    let number = value.as_integer().filter(|n| (least.into()..=most.into()).contains(n));
    let number = number.ok_or_else(|| wanted(vm, &format!("{what} from {least} to {most}"), value));
    number.map(|n| n as i16)
}

fn day_of(vm: &Vm, year: &Value, month: &Value, day: &Value) -> Result<civil::Date> {
    let year = within(vm, year, "a year", -9998, 9998)?;
    let month = within(vm, month, "a month", 1, 12)? as i8;
    let days = civil::date(year, month, 1).days_in_month();
    Ok(civil::date(year, month, within(vm, day, "a day", 1, days.into())? as i8))
}

/// `year month day hour minute second -- microseconds`
fn local_time_of(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let time = day_of(vm, &args[0], &args[1], &args[2])?.at(
        within(vm, &args[3], "an hour", 0, 23)? as i8,
        within(vm, &args[4], "a minute", 0, 59)? as i8,
        within(vm, &args[5], "a second", 0, 59)? as i8,
        0,
    );
    Ok(Value::long(moment_of(vm, time, None)?.as_microsecond()))
}
