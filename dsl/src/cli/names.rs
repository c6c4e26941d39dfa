//! Rust names for the database's. They are ASCII, since other letters can look alike, and the compiler warns of that.

use std::collections::HashSet;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn for gen if \
    impl in let loop macro match mod move mut override priv pub ref return static struct trait true try type typeof unsafe unsized \
    use virtual where while yield";

/// No field can have these names, even with `r#`.
const PATH_KEYWORDS: [&str; 3] = ["crate", "self", "super"];

/// What the output imports, and what the preludes of Rust and of this library hold. A struct that hid one would break its users' code.
const RESERVED_TYPES: &str = "Self DateTime Decimal NaiveDate NaiveDateTime NaiveTime Utc Uuid \
    AsMut AsRef AsyncFn AsyncFnMut AsyncFnOnce Box Clone Copy Default DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend Fn FnMut \
    FnOnce From FromIterator Future Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq PartialOrd Result Send Sized Some \
    String Sync ToOwned ToString TryFrom TryInto Unpin Vec \
    Column Dialect Expr FrameBound NotNull Nullable Nullness Param Predicate Row SelectBuilder SortKey SqlType Table";

/// The derives' rule for a default name: `HTTPLog2Entry` is `http_log2_entry`.
pub(super) fn snake_case(name: &str) -> String {
    let (mut snake, mut before, mut letters) = (String::new(), '_', name.chars().peekable());
    while let Some(letter) = letters.next() {
        let ends_run = letters.peek().is_some_and(|after| after.is_lowercase());
        if letter.is_uppercase() && before != '_' && (!before.is_uppercase() || ends_run) {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
        before = letter;
    }
    snake
}

fn words(name: &str) -> Vec<String> {
    // A soft sign becomes an apostrophe, which no more ends a word there than in "it's".
    let plain = snake_case(&deunicode::deunicode(name).replace('\'', ""));
    let words = plain.split(|letter: char| !letter.is_ascii_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn capitalized(word: &str) -> String {
    let (first, rest) = word.split_at_checked(1).unwrap_or_default();
    first.to_uppercase() + rest
}

/// `kind` stands before a name that does not start with a letter.
fn type_name(name: &str, kind: &str) -> String {
    let name: String = words(name).iter().map(|word| capitalized(word)).collect();
    match name.starts_with(char::is_alphabetic) {
        true => name,
        false => format!("{kind}{name}"),
    }
}

fn field_name(column: &str) -> String {
    let name = words(column).join("_");
    match name.as_str() {
        _ if !name.starts_with(char::is_alphabetic) => words(&format!("column {name}")).join("_"),
        plain if PATH_KEYWORDS.contains(&plain) => name + "_",
        // As in `_id` or `type_`.
        _ if column.trim_matches('_') == name && !column.contains("__") => column.to_owned(),
        _ => name,
    }
}

/// Whether the user can give a field this name.
pub(super) fn is_field_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !["_", "Self"].contains(&name)
        && !PATH_KEYWORDS.contains(&name)
}

/// The same for a struct.
pub(super) fn is_type_name(name: &str) -> bool {
    is_field_name(name) && name.starts_with(|first: char| first.is_ascii_uppercase())
}

/// A field's name as the code must write it.
pub(super) fn escaped(field: &str) -> String {
    match KEYWORDS.split(' ').any(|keyword| keyword == field) {
        true => format!("r#{field}"),
        false => field.to_owned(),
    }
}

/// The values of `rename_all` that databases use.
#[derive(Clone, Copy)]
pub(super) enum Case {
    Snake,
    Lower,
    Camel,
    Pascal,
    ScreamingSnake,
    Kebab,
}

impl Case {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Snake => "snake_case",
            Self::Lower => "lowercase",
            Self::Camel => "camelCase",
            Self::Pascal => "PascalCase",
            Self::ScreamingSnake => "SCREAMING_SNAKE_CASE",
            Self::Kebab => "kebab-case",
        }
    }

    /// The name in the database that the derives give to a field or a variant.
    pub(super) fn apply(case: Option<Self>, name: &str) -> String {
        let snake = snake_case(name);
        let from = |first| {
            snake
                .split('_')
                .enumerate()
                .map(|(at, word)| {
                    if at < first {
                        word.to_owned()
                    } else {
                        capitalized(word)
                    }
                })
                .collect()
        };
        match case {
            None => name.to_owned(),
            Some(Self::Snake) => snake,
            Some(Self::Lower) => name.to_lowercase(),
            Some(Self::Camel) => from(1),
            Some(Self::Pascal) => from(0),
            Some(Self::ScreamingSnake) => snake.to_uppercase(),
            Some(Self::Kebab) => snake.replace('_', "-"),
        }
    }

    /// The case that leaves the fewest to be renamed one by one, if it saves an attribute or leaves none.
    pub(super) fn best(rust_names: &[String], sql_names: &[&str]) -> Option<Self> {
        let renames = |case| {
            rust_names
                .iter()
                .zip(sql_names)
                .filter(|(rust, sql)| Self::apply(case, rust) != **sql)
                .count()
        };
        let cases = [
            Self::Snake,
            Self::Lower,
            Self::Camel,
            Self::Pascal,
            Self::ScreamingSnake,
            Self::Kebab,
        ];
        let best = cases.into_iter().min_by_key(|case| renames(Some(*case)));
        best.filter(|_| {
            renames(best) + 1 < renames(None) || (renames(best) == 0 && renames(None) > 0)
        })
    }
}

/// The name that something would like to have.
struct Wish {
    name: String,
    /// It needs no rename, so it is served first.
    is_exact: bool,
    /// What to add if Rust or a derive has the name.
    suffix: &'static str,
    /// What stands before and after it in each further name that its derive declares.
    companions: &'static [(&'static str, &'static str)],
}

impl Wish {
    /// Takes a name with its companions, if all of them are free.
    fn claim(&self, name: &str, taken: &mut HashSet<String>) -> bool {
        let companions =
            (self.companions.iter()).map(|(before, after)| format!("{before}{name}{after}"));
        let all: Vec<_> = companions.chain([name.to_owned()]).collect();
        let is_free = !all.iter().any(|name| taken.contains(name));
        taken.extend(all.into_iter().filter(|_| is_free));
        is_free
    }
}

/// Gives each its wish, or else the nearest free name. Shorter names go first, so `User` keeps its name beside a `new_user`.
fn grant(wishes: &[Wish], taken: &mut HashSet<String>, before_number: &str) -> Vec<String> {
    let mut queue: Vec<_> = wishes
        .iter()
        .zip(0..)
        .map(|(wish, at)| (wish, at, None))
        .collect();
    queue.sort_by_key(|(wish, ..)| (wish.name.len(), !wish.is_exact));
    for (wish, _, name) in &mut queue {
        *name = wish.claim(&wish.name, taken).then(|| wish.name.clone());
    }
    let granted: HashSet<_> = queue.iter().filter_map(|(.., name)| name.clone()).collect();
    for (wish, _, name) in queue.iter_mut().filter(|(.., name)| name.is_none()) {
        let suffix = if granted.contains(&wish.name) {
            ""
        } else {
            wish.suffix
        };
        let stem = format!("{}{suffix}", wish.name.trim_end_matches('_'));
        let numbered = (2_usize..).map(|number| format!("{stem}{before_number}{number}"));
        let suffixed = (!suffix.is_empty()).then(|| stem.clone());
        *name = suffixed
            .into_iter()
            .chain(numbered)
            .find(|name| wish.claim(name, taken));
    }
    queue.sort_by_key(|(_, at, _): &(_, usize, _)| *at);
    queue.into_iter().filter_map(|(.., name)| name).collect()
}

/// `taken` holds the names that the user has given to other fields.
pub(super) fn fields(columns: &[&str], mut taken: HashSet<String>) -> Vec<String> {
    let wish = |column: &&str| {
        let name = field_name(column);
        Wish {
            is_exact: name == *column,
            name,
            suffix: "",
            companions: &[],
        }
    };
    grant(
        &columns.iter().map(wish).collect::<Vec<_>>(),
        &mut taken,
        "_",
    )
}

pub(super) fn variants(labels: &[&str]) -> Vec<String> {
    let wish = |label: &&str| {
        let name = type_name(label, "Value");
        Wish {
            is_exact: snake_case(&name) == *label,
            name,
            suffix: "Value",
            companions: &[],
        }
    };
    grant(
        &labels.iter().map(wish).collect::<Vec<_>>(),
        &mut ["Self".to_owned()].into(),
        "",
    )
}

/// The names of a module's structs and enums.
pub(super) struct TypeNames(HashSet<String>);

impl TypeNames {
    pub(super) fn new() -> Self {
        Self(RESERVED_TYPES.split(' ').map(str::to_owned).collect())
    }

    /// Takes the name that the user has given to a struct, if it is free.
    pub(super) fn claim(&mut self, name: &str, has_new: bool) -> bool {
        struct_wish(name.to_owned(), true, has_new).claim(name, &mut self.0)
    }

    /// The type of the key of each of these structs.
    pub(super) fn ids<'a>(&mut self, structs: impl Iterator<Item = &'a str>) -> Vec<String> {
        let wishes = structs.map(|name| type_wish(format!("{name}Id")));
        grant(&wishes.collect::<Vec<_>>(), &mut self.0, "")
    }

    /// Each table comes with whether its derive declares a `New…` struct.
    pub(super) fn tables(&mut self, tables: impl Iterator<Item = (String, bool)>) -> Vec<String> {
        let wish = |(table, has_new): (String, bool)| {
            let name = type_name(&table, "Table");
            let is_exact = snake_case(&name) == table;
            struct_wish(name, is_exact, has_new)
        };
        grant(&tables.map(wish).collect::<Vec<_>>(), &mut self.0, "")
    }

    pub(super) fn types<'a>(&mut self, types: impl Iterator<Item = &'a str>) -> Vec<String> {
        let wish = |name| type_wish(type_name(name, "Type"));
        grant(&types.map(wish).collect::<Vec<_>>(), &mut self.0, "")
    }
}

fn struct_wish(name: String, is_exact: bool, has_new: bool) -> Wish {
    let companions: &[_] = if has_new {
        &[("", "Columns"), ("New", "")]
    } else {
        &[("", "Columns")]
    };
    Wish {
        name,
        is_exact,
        suffix: "Row",
        companions,
    }
}

fn type_wish(name: String) -> Wish {
    Wish {
        name,
        is_exact: true,
        suffix: "Type",
        companions: &[],
    }
}
