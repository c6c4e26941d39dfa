//! Default names. Users' databases hold them, so these rules never change.

/// A value of `rename_all`.
#[derive(Clone, Copy)]
pub(crate) enum Case {
    Lower,
    Upper,
    Pascal,
    Camel,
    Snake,
    ScreamingSnake,
    Kebab,
    ScreamingKebab,
}

impl Case {
    pub(crate) const NAMED: [(&str, Self); 8] = [
        ("lowercase", Self::Lower),
        ("UPPERCASE", Self::Upper),
        ("PascalCase", Self::Pascal),
        ("camelCase", Self::Camel),
        ("snake_case", Self::Snake),
        ("SCREAMING_SNAKE_CASE", Self::ScreamingSnake),
        ("kebab-case", Self::Kebab),
        ("SCREAMING-KEBAB-CASE", Self::ScreamingKebab),
    ];

    pub(crate) fn apply(self, name: &str) -> String {
        let snake = snake_case(name);
        let capitalized = |word: &str| {
            word.chars()
                .take(1)
                .flat_map(char::to_uppercase)
                .chain(word.chars().skip(1))
                .collect::<String>()
        };
        let mut words = snake.split('_');
        match self {
            Self::Lower => name.to_lowercase(),
            Self::Upper => name.to_uppercase(),
            Self::Pascal => words.map(capitalized).collect(),
            Self::Camel => words
                .next()
                .map(str::to_owned)
                .into_iter()
                .chain(words.map(capitalized))
                .collect(),
            Self::Snake => snake,
            Self::ScreamingSnake => snake.to_uppercase(),
            Self::Kebab => snake.replace('_', "-"),
            Self::ScreamingKebab => snake.replace('_', "-").to_uppercase(),
        }
    }
}

/// A word starts at a capital that follows a small letter or a digit, and at the last capital of a
/// run that a small letter follows: `HTTPLog2Entry` is `http_log2_entry`.
fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let before = at
            .checked_sub(1)
            .and_then(|at| letters.get(at))
            .filter(|before| **before != '_');
        let ends_run = letters
            .get(at + 1)
            .is_some_and(|after| after.is_lowercase());
        if letter.is_uppercase() && before.is_some_and(|before| !before.is_uppercase() || ends_run)
        {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

/// Short, distinct forms of column names that need no quotes after a table's alias.
pub(crate) fn aliases<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    /// With a table's alias and a suffix, this stays within every engine's 63 bytes.
    const LONGEST: usize = 48;
    let mut aliases = Vec::new();
    for name in names {
        let simple = |letter: char| {
            if letter.is_ascii_alphanumeric() {
                letter.to_ascii_lowercase()
            } else {
                '_'
            }
        };
        let stem: String = name.chars().map(simple).take(LONGEST).collect();
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let free = std::iter::once(stem.clone())
            .chain(numbered)
            .find(|alias| !aliases.contains(alias));
        aliases.extend(free);
    }
    aliases
}
