//! Times from text.

use super::calendar::{Time, local_zone, out_of_range};
use super::codes;
use angort::{Context, Error, Result};
use jiff::civil::DateTime;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::{Pieces, PiecesOffset};
use jiff::tz::TimeZone;
use std::fmt::Display;

fn unreadable(text: &str, cause: impl Display) -> Error {
    Error::new("ex$failed", format!("cannot read \"{text}\" as a time: {cause}"))
}

fn require_zones(cx: &Context) -> Result<()> {
    cx.require_access("look up time zones")
}

pub fn by_format(cx: &mut Context, text: &str, format: &str) -> Result<Time> {
    let failed = |error| unreadable(text, error);
    let fitted = codes::fit(cx, format, text)?;
    let mut parts = BrokenDownTime::parse(&fitted.format, text).map_err(failed)?;
    complete(&mut parts).map_err(failed)?;
    if parts.iana_time_zone().is_some() {
        require_zones(cx)?;
        return parts.to_zoned().map(Time).map_err(failed);
    }
    if let Some(instant) = parts.timestamp() {
        return Ok(Time(instant.to_zoned(local_zone(cx)?)));
    }
    let clock = parts.to_datetime().map_err(failed)?;
    match (parts.offset(), fitted.zone) {
        (Some(offset), _) => in_zone(clock, TimeZone::fixed(offset)),
        (None, None) => in_zone(clock, local_zone(cx)?),
        (None, Some(name)) => in_zone_called(cx, clock, name)?.ok_or_else(|| {
            unreadable(text, format!("{name} is not known as the name of one zone"))
                .with_help("read an offset with %z, or a name such as Asia/Kolkata with %Q")
        }),
    }
}

/// Takes what the text leaves out from the start of 1970, as `hashtotime` does.
fn complete(parts: &mut BrokenDownTime) -> Result<(), jiff::Error> {
    let has_year = parts.year().is_some() || parts.iso_week_year().is_some();
    let weeks = [parts.iso_week(), parts.sunday_based_week(), parts.monday_based_week()];
    let has_week = weeks.iter().any(Option::is_some);
    let has_day =
        parts.day_of_year().is_some() || (parts.month().is_some() && parts.day().is_some());
    if !has_year {
        parts.set_year(Some(1970))?;
    }
    let has_date = has_year && has_day;
    if !has_week && !has_date {
        // It would have to agree with a date that was made up.
        parts.set_weekday(None);
    }
    if !has_week && !has_day {
        parts.set_month(parts.month().or(Some(1)))?;
        parts.set_day(parts.day().or(Some(1)))?;
    }
    if parts.hour().is_none() {
        parts.set_hour(Some(0))?;
    }
    parts.set_minute(parts.minute().or(Some(0)))?;
    parts.set_second(parts.second().or(Some(0)))
}

fn in_zone(clock: DateTime, zone: TimeZone) -> Result<Time> {
    clock.to_zoned(zone).map(Time).map_err(out_of_range)
}

/// Zones share short names, so the local zone's own come first.
fn in_zone_called(cx: &Context, clock: DateTime, name: &str) -> Result<Option<Time>> {
    let local = local_zone(cx)?;
    let choices = local.to_ambiguous_zoned(clock);
    for time in [choices.clone().compatible(), choices.later()].into_iter().flatten() {
        if local.to_offset_info(time.timestamp()).abbreviation() == name && time.datetime() == clock
        {
            return Ok(Some(Time(time)));
        }
    }
    codes::offset_called(name).map(|offset| in_zone(clock, TimeZone::fixed(offset))).transpose()
}

pub fn iso(cx: &mut Context, text: &str) -> Result<Time> {
    let failed = |error| unreadable(text, error);
    let parts = Pieces::parse(text).map_err(failed)?;
    let clock = parts.date().to_datetime(parts.time().unwrap_or_default());
    let named_zone = || match parts.time_zone_annotation() {
        Some(_) => require_zones(cx).and_then(|()| parts.to_time_zone().map_err(failed)),
        None => Ok(None),
    };
    let Some(offset) = parts.to_numeric_offset() else {
        return in_zone(clock, named_zone()?.map_or_else(|| local_zone(cx), Ok)?);
    };
    // The offset settles the instant, and a zone that agrees with it is only how to show that.
    let Time(time) = in_zone(clock, TimeZone::fixed(offset))?;
    let agrees = |zone: &TimeZone| {
        parts.offset() == Some(PiecesOffset::Zulu) || zone.to_offset(time.timestamp()) == offset
    };
    Ok(Time(match named_zone().ok().flatten().filter(agrees) {
        Some(zone) => time.with_time_zone(zone),
        None => time,
    }))
}
