//! Finds out which decimal mark, or which order of day and month, a column uses.
//!
//! Each value is tried both ways. One that fits only one way, such as `15/03/2024` or `80,25`,
//! settles the column, and every other value must then fit that way too.

use super::input::Reading;
use super::place::Place;
use super::{DateOrder, DecimalMark};

/// One of the two ways in which countries write a number, or a date.
pub(super) trait Convention: Copy + PartialEq {
    const BOTH: [Self; 2];
    /// The option that chooses between the two.
    const OPTION: &'static str;
    /// What is wrong with a value that fits both.
    const FITS_BOTH: &'static str;
    /// What is wrong with a value that fits neither.
    const FITS_NEITHER: &'static str;

    /// Completes the sentence "the value has ...".
    fn describe(self) -> &'static str;

    fn other(self) -> Self {
        let [first, second] = Self::BOTH;
        if self == first { second } else { first }
    }
}

impl Convention for DecimalMark {
    const BOTH: [Self; 2] = [Self::Point, Self::Comma];
    const OPTION: &'static str = "`FileOptions::decimal_mark`";
    const FITS_BOTH: &'static str = "its mark may start a fraction or group thousands";
    const FITS_NEITHER: &'static str = "it is not a number";

    fn describe(self) -> &'static str {
        match self {
            Self::Point => "a point as its decimal mark",
            Self::Comma => "a comma as its decimal mark",
        }
    }
}

impl Convention for DateOrder {
    const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];
    const OPTION: &'static str = "`FileOptions::date_order`";
    const FITS_BOTH: &'static str = "day and month could come in either order";
    const FITS_NEITHER: &'static str =
        "it is not a date with a four-digit year, such as 2024-12-31 or 31/12/2024 23:59,";

    fn describe(self) -> &'static str {
        match self {
            Self::DayFirst => "the day first",
            Self::MonthFirst => "the month first",
        }
    }
}

/// The reason to give for a value that no convention can read.
pub(super) fn fits_neither<C: Convention>() -> String {
    format!(
        "{} under either {}; if it means no value, say so with `FileOptions::null_text`",
        C::FITS_NEITHER,
        C::OPTION
    )
}

/// The reason to give for a column that its values leave open.
pub(super) fn fits_both<C: Convention>() -> String {
    format!(
        "{}, and no other value settles it; say which with {}",
        C::FITS_BOTH,
        C::OPTION
    )
}

/// A value that a later message may have to quote.
pub(super) struct Example {
    pub(super) text: String,
    pub(super) place: Place,
}

/// What is known so far of a column's convention.
pub(super) enum Evidence<C> {
    /// Every value so far reads the same both ways.
    Nothing,
    /// This value reads two ways, and none so far tells which is right.
    Open(Example),
    /// This value fits only this convention.
    Shown(C, Example),
    /// It is fixed, whatever the values show.
    Given(C),
}

/// What one value means.
pub(super) enum Meaning<T> {
    Known(T),
    /// One of these, in the order of `Convention::BOTH`. A later value may tell which.
    Either(T, T),
}

impl<C: Convention> Evidence<C> {
    pub(super) fn new(option: Option<C>) -> Self {
        option.map_or(Self::Nothing, Self::Given)
    }

    /// The convention, if a value has shown it.
    pub(super) fn shown(&self) -> Option<C> {
        match self {
            Self::Shown(convention, _) => Some(*convention),
            _ => None,
        }
    }

    /// Adds what later values have shown. `None` if that is the other convention.
    pub(super) fn absorb(&mut self, later: Self) -> Option<()> {
        match (&*self, &later) {
            (Self::Shown(known, _), Self::Shown(other, _)) if known != other => return None,
            (Self::Nothing, _) | (Self::Open(_), Self::Shown(..)) => *self = later,
            _ => {}
        }
        Some(())
    }

    /// Reads a value and learns from it. `under` gives its meaning in a convention that it fits.
    pub(super) fn read<T: PartialEq>(
        &mut self,
        text: &str,
        place: &Place,
        under: impl Fn(C) -> Option<T>,
    ) -> Reading<Meaning<T>> {
        if let Self::Shown(known, _) | Self::Given(known) = *self {
            return match under(known) {
                Some(value) => Ok(Meaning::Known(value)),
                None if under(known.other()).is_some() => Err(self.contradiction(place)),
                None => Err(fits_neither::<C>()),
            };
        }
        let example = || Example {
            text: text.to_owned(),
            place: place.clone(),
        };
        match C::BOTH.map(|convention| (convention, under(convention))) {
            [(_, None), (_, None)] => Err(fits_neither::<C>()),
            [(only, Some(value)), (_, None)] | [(_, None), (only, Some(value))] => {
                *self = Self::Shown(only, example());
                Ok(Meaning::Known(value))
            }
            [(_, Some(first)), (_, Some(second))] if first == second => Ok(Meaning::Known(first)),
            [(_, Some(first)), (_, Some(second))] => {
                if matches!(self, Self::Nothing) {
                    *self = Self::Open(example());
                }
                Ok(Meaning::Either(first, second))
            }
        }
    }

    /// The reason to give for a value, at `here`, that fits only the other convention.
    fn contradiction(&self, here: &Place) -> String {
        let Self::Shown(known, Example { text, place }) = self else {
            return format!("it does not follow the given {}", C::OPTION);
        };
        let file = if place.file == here.file {
            String::new()
        } else {
            format!(" of {}", place.file.display())
        };
        format!(
            "it has {}, but {text:?} ({place}{file}) has {}; no one {} fits both, so rewrite one of them",
            known.other().describe(),
            known.describe(),
            C::OPTION
        )
    }
}
