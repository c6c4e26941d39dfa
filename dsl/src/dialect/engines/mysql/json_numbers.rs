//! Numbers in JSON text, for an engine that keeps a parsed document and not its text.
//!
//! MySQL 8 reads a number's digits as a whole number, and then divides or multiplies that by a power of ten. Each step
//! rounds, so `97.96215956506859` is stored as `97.9621595650686`. Many strings of digits stand for one float, and we
//! look for one on which those steps give the very float that we mean.

/// Up to so many digits make a whole number that is exactly a float, and so is a power of ten up to this one.
/// A single step on the two is then rounded correctly.
const EXACT_DIGITS: usize = 15;
const EXACT_POWER: i32 = 22;

/// The same document, with each float in digits that MySQL 8 reads exactly. `None` if some float has no such digits.
pub(super) fn with_exact_floats(json: &str) -> Option<String> {
    let (mut out, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(first) = rest.bytes().next() {
        let length = match first {
            b'"' => string_length(rest)?,
            b'0'..=b'9' => rest
                .find(|sign| !matches!(sign, '0'..='9' | '.' | 'e' | 'E' | '+' | '-'))
                .unwrap_or(rest.len()),
            _ => rest.ceil_char_boundary(1),
        };
        let (token, after) = rest.split_at_checked(length)?;
        if first.is_ascii_digit() && !is_read_exactly(token) {
            out.push_str(&exact_digits(token.parse().ok()?, out.ends_with('-'))?);
        } else {
            out.push_str(token);
        }
        rest = after;
    }
    Some(out)
}

/// The length of the string that the text starts with, with both of its quotes.
fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (_, b'\\') => _ = bytes.next(),
            (at, b'"') => return Some(at + 1),
            _ => {}
        }
    }
}

fn is_read_exactly(number: &str) -> bool {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let significant = whole
        .bytes()
        .chain(fraction.bytes())
        .skip_while(|digit| *digit == b'0');
    let has_exact_power =
        |exponent: i32| (i64::from(exponent) - fraction.len() as i64).abs() <= EXACT_POWER.into();
    number.parse::<u64>().is_ok()
        || (significant.count() <= EXACT_DIGITS && exponent.parse().is_ok_and(has_exact_power))
}

/// Tries whole numbers near the float's own 19 digits, with fewer digits or with zeros after them.
fn exact_digits(float: f64, is_negative: bool) -> Option<String> {
    const MOST_ZEROS: i32 = 60;
    let text = format!("{float:.18e}");
    let (digits, exponent) = text.split_once('e')?;
    let (digits, exponent) = (
        digits.replace('.', "").parse::<u64>().ok()?,
        exponent.parse::<i32>().ok()? - 18,
    );
    let shorter = (0..=18)
        .rev()
        .map(|cut| (digits / 10_u64.pow(cut), 0, exponent + cut as i32));
    let longer = (0..=MOST_ZEROS).map(|zeros| (digits / 10, zeros, exponent + 1 - zeros));
    for (digits, zeros, exponent) in shorter.chain(longer) {
        for change in [0, 1, -1, 4, -4, 16, -16, 40, -40, 160, -160, 400, -400] {
            let whole = format!(
                "{}{}",
                digits.saturating_add_signed(change),
                "0".repeat(zeros as usize)
            );
            let number = format!("{whole}e{exponent}");
            if number.parse() == Ok(float)
                && as_mysql_reads(&whole, exponent, is_negative) == Some(float)
            {
                return Some(number);
            }
        }
    }
    None
}

fn as_mysql_reads(whole: &str, exponent: i32, is_negative: bool) -> Option<f64> {
    const SMALLEST_POWER: i32 = -308;
    let largest = if is_negative { 1 << 63 } else { u64::MAX };
    // It takes as many digits as fit 64 bits, and goes on in a float.
    let (taken, start) = (1..=whole.len().min(20)).rev().find_map(|taken| {
        let start = whole.get(..taken)?.parse::<u64>().ok()?;
        (start <= largest).then_some((taken, start))
    })?;
    // With any other digit, the result would depend on whether the server's processor fuses a multiplication and an addition.
    let times_ten = |number: f64, digit| (digit == b'0').then_some(number * 10.0);
    let number = whole
        .bytes()
        .skip(taken)
        .try_fold(start as f64, times_ten)?;
    let scaled = |number: f64, exponent: i32| {
        let power = format!("1e{}", exponent.abs())
            .parse::<f64>()
            .ok()
            .filter(|power| power.is_finite())?;
        Some(if exponent < 0 {
            number / power
        } else {
            number * power
        })
    };
    match exponent {
        ..SMALLEST_POWER => scaled(scaled(number, SMALLEST_POWER)?, exponent - SMALLEST_POWER),
        _ => scaled(number, exponent),
    }
}
