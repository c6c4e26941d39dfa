//! Families of built-in types, which decide the methods that an expression has.

macro_rules! class {
    ($(#[$attribute:meta])* $class:ident: $($(#[$only:meta])* $member:ty),+) => {
        $(#[$attribute])*
        pub trait $class {}
        $(
            $(#[$only])*
            #[diagnostic::do_not_recommend]
            impl $class for $member {}
        )+
    };
}

class! {
    #[diagnostic::on_unimplemented(message = "this SQL operation needs an integer, not `{Self}`", label = "not an integer")]
    Integer: i8, i16, i32, i64, u8, u16, u32, u64
}
class! {
    #[diagnostic::on_unimplemented(
        message = "this SQL operation needs text, not `{Self}`; use `cast::<String>()`, or `has` for an array and `key` for JSON",
        label = "not text"
    )]
    Text: String
}
class! {
    #[diagnostic::on_unimplemented(message = "this SQL operation needs a condition, not `{Self}`", label = "not a boolean")]
    Boolean: bool
}
#[cfg(feature = "serde_json")]
class! {
    #[diagnostic::on_unimplemented(message = "this SQL operation needs JSON, not `{Self}`")]
    IsJson: serde_json::Value, crate::types::json::Document
}
#[cfg(feature = "chrono")]
class! {
    #[diagnostic::on_unimplemented(message = "this SQL operation needs a time or a timestamp, not `{Self}`")]
    HasTime: chrono::NaiveTime, chrono::NaiveDateTime, chrono::DateTime<chrono::Utc>,
        #[cfg(feature = "jiff")] jiff::civil::Time, #[cfg(feature = "jiff")] jiff::civil::DateTime, #[cfg(feature = "jiff")] jiff::Timestamp,
        #[cfg(feature = "jiff")] jiff_02::civil::Time, #[cfg(feature = "jiff")] jiff_02::civil::DateTime, #[cfg(feature = "jiff")] jiff_02::Timestamp,
        #[cfg(feature = "time")] time::Time, #[cfg(feature = "time")] time::PrimitiveDateTime,
        #[cfg(feature = "time")] time::OffsetDateTime, #[cfg(feature = "time")] time::UtcDateTime
}
#[cfg(feature = "chrono")]
class! {
    #[diagnostic::on_unimplemented(message = "this SQL operation needs a timestamp, not `{Self}`")]
    Timestamp: chrono::NaiveDateTime, chrono::DateTime<chrono::Utc>,
        #[cfg(feature = "jiff")] jiff::civil::DateTime, #[cfg(feature = "jiff")] jiff::Timestamp,
        #[cfg(feature = "jiff")] jiff_02::civil::DateTime, #[cfg(feature = "jiff")] jiff_02::Timestamp,
        #[cfg(feature = "time")] time::PrimitiveDateTime, #[cfg(feature = "time")] time::OffsetDateTime, #[cfg(feature = "time")] time::UtcDateTime
}

#[diagnostic::on_unimplemented(
    message = "this SQL operation needs a date or a timestamp, not `{Self}`"
)]
pub trait HasDate {
    /// The date of the same crate.
    type Date: crate::types::SqlType;
}

macro_rules! dates {
    ($($member:ty),+ => $date:ty) => {$(
        #[diagnostic::do_not_recommend]
        impl HasDate for $member {
            type Date = $date;
        }
    )+};
}
#[cfg(feature = "chrono")]
dates!(chrono::NaiveDate, chrono::NaiveDateTime, chrono::DateTime<chrono::Utc> => chrono::NaiveDate);
#[cfg(feature = "jiff")]
dates!(jiff::civil::Date, jiff::civil::DateTime, jiff::Timestamp => jiff::civil::Date);
#[cfg(feature = "jiff")]
dates!(jiff_02::civil::Date, jiff_02::civil::DateTime, jiff_02::Timestamp => jiff_02::civil::Date);
#[cfg(feature = "time")]
dates!(time::Date, time::PrimitiveDateTime, time::OffsetDateTime, time::UtcDateTime => time::Date);

#[diagnostic::on_unimplemented(
    message = "this SQL operation needs a number, not `{Self}`; use a numeric column, or convert with `cast::<i64>()`",
    label = "not a number"
)]
pub trait Number {
    type Sum: crate::types::SqlType;
    type Average: crate::types::SqlType;
}

macro_rules! numbers {
    ($($member:ty),+ => $sum:ty, $average:ty) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $member {
            type Sum = $sum;
            type Average = $average;
        }
    )+};
}
numbers!(i8, i16, i32, i64, u8, u16, u32, u64 => i64, f64);
numbers!(f32, f64 => f64, f64);
#[cfg(feature = "rust_decimal")]
numbers!(rust_decimal::Decimal => Self, Self);

// An operator asks these of its right side. A bound on the left side alone would get the compiler's own "cannot subtract".
#[diagnostic::on_unimplemented(
    message = "SQL's `+` takes numbers or text, not `{Left}`; to move a date or a time, use `add_days`, `add_months` or `add_seconds`"
)]
pub trait AddedTo<Left> {}
#[diagnostic::do_not_recommend]
impl<Right, Left: Number> AddedTo<Left> for Right {}
#[diagnostic::do_not_recommend]
impl<Right> AddedTo<String> for Right {}

#[diagnostic::on_unimplemented(
    message = "SQL's `-` takes numbers, not `{Left}`; for the time between two, write `end.seconds_since(start)` or `end.days_since(start)`"
)]
pub trait SubtractedFrom<Left> {}
#[diagnostic::do_not_recommend]
impl<Right, Left: Number> SubtractedFrom<Left> for Right {}

#[diagnostic::on_unimplemented(
    message = "this SQL operation needs a number, not `{Left}`; use a numeric column, or convert with `cast::<i64>()`"
)]
pub trait Scales<Left> {}
#[diagnostic::do_not_recommend]
impl<Right, Left: Number> Scales<Left> for Right {}
