//! A random schema with rows, and a random change of it. It shares no code with the library.

use fastrand::Rng;

use crate::database::Engine;

pub const ROWS: usize = 3;

#[derive(Debug, Clone, Default)]
pub struct Schema {
    pub tables: Vec<Table>,
    /// The labels of the one PostgreSQL enum that columns share.
    shared: Labels,
    next_id: u32,
}

/// Each label's name is `L` and this number. One that is stored as a number gets that of its place.
type Labels = Vec<u8>;

#[derive(Debug, Clone)]
pub struct Table {
    pub id: u32,
    pub name: String,
    /// The first holds the row's number, and is never dropped.
    pub columns: Vec<Column>,
    key: Vec<u32>,
    has_counter: bool,
    constraints: Vec<Constraint>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    pub id: u32,
    pub name: String,
    family: Family,
    kind: &'static str,
    labels: Labels,
    pub is_optional: bool,
    pub default: Option<u8>,
    /// Each value is a small number, which its family turns into a value of the column's type.
    pub values: [Option<u8>; ROWS],
}

/// The types that convert to one another.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Family {
    Whole,
    Fraction,
    Moment,
    Uuid,
    Labels,
    Numbers,
    List,
    Flag,
    Bytes,
}

#[derive(Debug, Clone, PartialEq)]
enum Constraint {
    Index(Vec<u32>),
    Unique(Vec<u32>),
    Check(u32),
    Reference(u32, u32, u32, &'static str),
}

impl Family {
    const ALL: [Self; 13] = {
        use Family::*;
        [
            Whole, Whole, Whole, Whole, Whole, Fraction, Moment, Uuid, Labels, Numbers, List, Flag,
            Bytes,
        ]
    };

    fn kinds(self) -> &'static [&'static str] {
        match self {
            Self::Whole => &[
                "i64", "i64", "i64", "i32", "i32", "u8", "u32", "i16", "String", "String", "short",
                "long", "varchar",
            ],
            Self::Fraction => &["i32", "u64", "f64", "Decimal"],
            Self::Moment => &["NaiveDate", "NaiveDateTime", "DateTime<Utc>"],
            Self::Uuid => &["Uuid", "String"],
            Self::Labels => &["text", "own", "shared"],
            Self::Numbers => &["i16", "i32"],
            Self::List => &["text", "own"],
            Self::Flag => &["bool", "i16"],
            Self::Bytes => &["Vec<u8>"],
        }
    }

    fn has_labels(self) -> bool {
        matches!(self, Self::Labels | Self::Numbers | Self::List)
    }
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn one_in(rng: &mut Rng, times: u8) -> bool {
    rng.u8(..times) == 0
}

/// There are few names, so that a new one is often the old one of something else.
fn free_name(rng: &mut Rng, prefix: &str, taken: &[&String]) -> String {
    std::iter::repeat_with(|| format!("{prefix}{}", rng.usize(..taken.len() + 3)))
        .find(|name| !taken.contains(&name))
        .unwrap()
}

/// Gives the new labels, and where the old ones go.
fn change_labels(rng: &mut Rng, old: &Labels) -> (Labels, Vec<(u8, u8)>) {
    let (mut new, mut moves, fresh) = (old.clone(), Vec::new(), old.iter().max().unwrap() + 1);
    let at = rng.usize(..old.len());
    match rng.u8(..8) {
        0 => new.insert(rng.usize(..=old.len()), fresh),
        1 => moves.push((std::mem::replace(&mut new[at], fresh), fresh)),
        2 => moves.push((new.remove(at), pick(rng, &new))),
        3 => rng.shuffle(&mut new),
        _ => {}
    }
    (new, moves)
}

impl Column {
    /// The text of a value in a migration.
    pub fn text(&self, value: u8) -> String {
        match (self.family, self.kind) {
            (Family::Moment, "NaiveDate") => format!("2024-01-0{value}"),
            (Family::Moment, _) => format!("2024-01-0{value} 00:00:00"),
            (Family::Uuid, _) => format!("0000000a-0000-4000-8000-00000000000{value}"),
            (Family::Labels, _) => format!("L{value}"),
            (Family::Numbers, _) => (self
                .labels
                .iter()
                .position(|label| *label == value)
                .unwrap()
                + 1)
            .to_string(),
            (Family::List, _) => "[]".to_owned(),
            (Family::Flag, "bool") => (value % 2 == 1).to_string(),
            (Family::Flag, _) => (value % 2).to_string(),
            _ => value.to_string(),
        }
    }

    /// In a list, 0 is the empty one.
    pub fn literal(&self, value: Option<u8>, engine: Engine) -> String {
        let Some(value) = value else {
            return "NULL".to_owned();
        };
        match (self.family, self.kind, engine) {
            (Family::List, _, Engine::Postgres) if value == 0 => "'{}'".to_owned(),
            (Family::List, _, Engine::Postgres) => format!("'{{L{value},L{value}}}'"),
            (Family::List, ..) if value > 0 => format!("'[\"L{value}\",\"L{value}\"]'"),
            (Family::Moment, "DateTime<Utc>", Engine::Postgres) => {
                format!("'{}+00'", self.text(value))
            }
            (Family::Bytes, _, Engine::Sqlite) => format!("CAST('{value}' AS BLOB)"),
            (Family::Flag | Family::Numbers | Family::Fraction, ..) => self.text(value),
            (Family::Whole, kind, _) if kind.starts_with(['i', 'u']) => self.text(value),
            _ => format!("'{}'", self.text(value)),
        }
    }

    pub fn holds(&self, row: usize, engine: Engine) -> String {
        match (self.values[row], self.literal(self.values[row], engine)) {
            (None, _) => format!("{} IS NULL", self.name),
            (_, json) if self.family == Family::List && engine == Engine::MySql => {
                format!("{} = CAST({json} AS JSON)", self.name)
            }
            (_, literal) => format!("{} = {literal}", self.name),
        }
    }

    fn toml(&self, is_counter: bool) -> String {
        let (ty, more) = match self.kind {
            "short" => ("String", ", max_length = 8".to_owned()),
            "long" => ("String", ", max_length = 300".to_owned()),
            "varchar" => ("String", ", sql_type = 'VARCHAR(40)'".to_owned()),
            "text" => ("String", String::new()),
            "own" => ("String", format!(", postgres_type = 'e{}'", self.id)),
            "shared" => ("String", ", postgres_type = 'shared'".to_owned()),
            kind => (kind, String::new()),
        };
        let ty = if self.family == Family::List {
            format!("Vec<{ty}>")
        } else {
            ty.to_owned()
        };
        let mut text = format!(
            "{{ name = '{}', type = '{}'{more}",
            self.name,
            if self.is_optional {
                format!("Option<{ty}>")
            } else {
                ty
            }
        );
        if self.family.has_labels() {
            text += &format!(
                ", labels = {:?}",
                self.labels
                    .iter()
                    .map(|label| format!("L{label}"))
                    .collect::<Vec<_>>()
            );
        }
        if self.family == Family::Numbers {
            text += &format!(
                ", numbers = {:?}",
                (1..=self.labels.len()).collect::<Vec<_>>()
            );
        }
        match self.default {
            _ if is_counter => text + ", generated = true }",
            Some(value) => format!("{text}, default = '{}' }}", self.text(value)),
            None => text + " }",
        }
    }

    fn any_value(&self, rng: &mut Rng) -> u8 {
        match self.family {
            Family::List => 0,
            family if family.has_labels() => pick(rng, &self.labels),
            _ => rng.u8(1..=4),
        }
    }

    fn is_integer(&self) -> bool {
        self.family == Family::Whole && self.kind.starts_with(['i', 'u'])
    }

    /// Whether it can be in a key. The values of these never merge.
    fn is_keyable(&self) -> bool {
        matches!(
            self.family,
            Family::Whole | Family::Moment | Family::Uuid | Family::Bytes
        )
    }
}

impl Table {
    pub fn column(&self, id: u32) -> Option<&Column> {
        self.columns.iter().find(|column| column.id == id)
    }

    fn names(&self, ids: &[u32]) -> Vec<&String> {
        ids.iter()
            .map(|id| &self.column(*id).unwrap().name)
            .collect()
    }

    fn can_be_key(&self, ids: &[u32], is_primary: bool) -> bool {
        let Some(columns) = ids
            .iter()
            .map(|id| self.column(*id))
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let rows: Vec<Option<Vec<u8>>> = (0..ROWS)
            .map(|row| columns.iter().map(|column| column.values[row]).collect())
            .collect();
        columns
            .iter()
            .all(|column| column.is_keyable() && !(is_primary && column.is_optional))
            && (0..ROWS).all(|row| rows[row].is_none() || !rows[..row].contains(&rows[row]))
    }

    fn some_columns(&self, rng: &mut Rng) -> Vec<u32> {
        let mut ids = vec![pick(rng, &self.columns).id];
        ids.extend(one_in(rng, 3).then(|| pick(rng, &self.columns).id));
        ids.dedup();
        ids
    }

    fn is_counter(&self, id: u32) -> bool {
        self.has_counter && self.key == [id]
    }
}

impl Schema {
    pub fn table(&self, id: u32) -> Option<&Table> {
        self.tables.iter().find(|table| table.id == id)
    }

    fn new_column(&mut self, rng: &mut Rng, name: String, family: Family) -> Column {
        self.next_id += 1;
        let kind = pick(rng, family.kinds());
        let labels = if kind == "shared" {
            self.shared.clone()
        } else {
            vec![1, 2, 3]
        };
        let mut column = Column {
            id: self.next_id,
            name,
            family,
            kind,
            labels,
            is_optional: one_in(rng, 3),
            default: None,
            values: [Some(1), Some(2), Some(3)],
        };
        column.values[2].take_if(|_| column.is_optional);
        column.default = (one_in(rng, 4) && family != Family::Bytes).then(|| column.any_value(rng));
        column
    }

    fn add_table(&mut self, rng: &mut Rng) {
        let name = free_name(
            rng,
            "t",
            &self
                .tables
                .iter()
                .map(|table| &table.name)
                .collect::<Vec<_>>(),
        );
        let first = Column {
            is_optional: false,
            default: None,
            values: [Some(1), Some(2), Some(3)],
            ..self.new_column(rng, "c0".to_owned(), Family::Whole)
        };
        let mut table = Table {
            id: first.id,
            name,
            key: vec![first.id],
            columns: vec![first],
            has_counter: rng.bool(),
            constraints: Vec::new(),
        };
        for at in 1..rng.usize(1..6) {
            let family = pick(rng, &Family::ALL);
            table
                .columns
                .push(self.new_column(rng, format!("c{at}"), family));
        }
        self.tables.push(table);
    }

    pub fn random(rng: &mut Rng) -> Self {
        let mut schema = Self {
            shared: vec![1, 2, 3],
            ..Self::default()
        };
        (0..rng.u8(1..=3)).for_each(|_| schema.add_table(rng));
        schema.constrain(rng, 4);
        schema
    }

    /// Drops the constraints that the rows no longer meet, and some others, and tries so many new ones on each table.
    fn constrain(&mut self, rng: &mut Rng, tries: usize) {
        for table in &mut self.tables {
            if one_in(rng, 6) || !table.can_be_key(&table.key, true) {
                table.key = Some(table.some_columns(rng))
                    .filter(|key| table.can_be_key(key, true))
                    .unwrap_or_default();
            }
            table.has_counter ^= one_in(rng, 6);
            table.has_counter &= matches!(table.key[..], [id] if table.column(id).is_some_and(|column| column.is_integer() && column.default.is_none()));
            for _ in 0..tries {
                let columns = table.some_columns(rng);
                table.constraints.push(pick(
                    rng,
                    &[
                        Constraint::Index(columns.clone()),
                        Constraint::Unique(columns.clone()),
                        Constraint::Check(columns[0]),
                    ],
                ));
            }
        }
        for at in 0..self.tables.len() {
            for _ in 0..tries * 4 {
                let (own, parent) = (
                    pick(rng, &self.tables[at].columns).id,
                    pick(rng, &self.tables),
                );
                self.tables[at].constraints.push(Constraint::Reference(
                    own,
                    parent.id,
                    pick(rng, &parent.columns).id,
                    pick(rng, &["", "cascade", "restrict"]),
                ));
            }
        }
        // References need the other tables' keys, so they are judged in a second round.
        for are_references in [false, true] {
            for at in 0..self.tables.len() {
                let mut kept = Vec::new();
                for constraint in &self.tables[at].constraints {
                    let is_judged =
                        matches!(constraint, Constraint::Reference(..)) == are_references;
                    if !is_judged
                        || (self.allows(&self.tables[at], constraint, &kept) && !one_in(rng, 6))
                    {
                        kept.push(constraint.clone());
                    }
                }
                self.tables[at].constraints = kept;
            }
        }
    }

    fn allows(&self, table: &Table, constraint: &Constraint, others: &[Constraint]) -> bool {
        !others.contains(constraint)
            && match constraint {
                Constraint::Index(ids) => ids.iter().all(|id| table.column(*id).is_some()),
                Constraint::Unique(ids) => table.can_be_key(ids, false),
                // MySQL allows no check on a counter.
                Constraint::Check(id) => {
                    table.column(*id).is_some_and(Column::is_integer) && !table.is_counter(*id)
                }
                Constraint::Reference(own, parent, key, _) => {
                    let parent = self.table(*parent).filter(|parent| {
                        parent.key == [*key]
                            || parent.constraints.contains(&Constraint::Unique(vec![*key]))
                    });
                    let is_second = others.iter().any(
                        |other| matches!(other, Constraint::Reference(column, ..) if column == own),
                    );
                    table
                        .column(*own)
                        .zip(parent.and_then(|parent| parent.column(*key)))
                        .is_some_and(|(own, key)| {
                            let has_parents = own
                                .values
                                .iter()
                                .all(|value| value.is_none() || key.values.contains(value));
                            own.id != key.id
                                && (own.family, own.kind) == (key.family, key.kind)
                                && has_parents
                                && !is_second
                        })
                }
            }
    }

    /// Gives the changed schema with the rows that it must have, and the options that say what has changed.
    pub fn changed(&self, rng: &mut Rng) -> (Self, Vec<String>) {
        let (mut new, mut options) = (self.clone(), Vec::new());
        let (shared, shared_moves) = change_labels(rng, &self.shared);
        new.shared = shared;
        new.tables.retain(|_| !one_in(rng, 8));
        for at in 0..new.tables.len() {
            let mut table = new.tables[at].clone();
            if one_in(rng, 5) {
                table.name = free_name(
                    rng,
                    "t",
                    &new.tables
                        .iter()
                        .map(|table| &table.name)
                        .collect::<Vec<_>>(),
                );
            }
            let (old, first) = (self.table(table.id).unwrap(), table.columns[0].id);
            table
                .columns
                .retain(|column| column.id == first || !one_in(rng, 6));
            for place in 0..table.columns.len() {
                if one_in(rng, 5) {
                    table.columns[place].name = free_name(
                        rng,
                        "c",
                        &table
                            .columns
                            .iter()
                            .map(|column| &column.name)
                            .collect::<Vec<_>>(),
                    );
                }
                let (column, key) = (&mut table.columns[place], format!("{}.", table.name));
                let key = key + &column.name;
                if column.kind != "shared" && column.family != Family::List && one_in(rng, 3) {
                    column.kind = Some(pick(rng, column.family.kinds()))
                        .filter(|kind| *kind != "shared")
                        .unwrap_or(column.kind);
                }
                if column.family.has_labels() {
                    let moves;
                    (column.labels, moves) = if column.kind == "shared" {
                        (new.shared.clone(), shared_moves.clone())
                    } else {
                        change_labels(rng, &column.labels)
                    };
                    for (from, to) in moves {
                        column
                            .values
                            .iter_mut()
                            .chain([&mut column.default])
                            .filter(|value| **value == Some(from))
                            .for_each(|value| *value = Some(to));
                        options.push(format!("--relabel {key}.L{from}=L{to}"));
                    }
                }
                if one_in(rng, 5) && column.family != Family::Bytes {
                    column.default = rng.bool().then(|| column.any_value(rng));
                }
                column.is_optional ^= place > 0 && one_in(rng, 4);
                if old.column(column.id).unwrap().is_optional && !column.is_optional {
                    let fill = column.any_value(rng);
                    column.values = column.values.map(|value| value.or(Some(fill)));
                    options.push(format!("--fill {key}={}", column.text(fill)));
                }
            }
            for _ in 0..rng.u8(..3) {
                let (name, family) = (
                    free_name(
                        rng,
                        "c",
                        &table
                            .columns
                            .iter()
                            .map(|column| &column.name)
                            .collect::<Vec<_>>(),
                    ),
                    pick(rng, &Family::ALL),
                );
                let mut column = new.new_column(rng, name, family);
                let fill = (!column.is_optional && column.default.is_none())
                    .then(|| column.any_value(rng));
                options.extend(fill.map(|fill| {
                    format!(
                        "--fill {}.{}={}",
                        table.name,
                        column.name,
                        column.text(fill)
                    )
                }));
                column.values = [fill.or(column.default); ROWS];
                table.columns.push(column);
            }
            for column in &old.columns {
                match table.column(column.id) {
                    Some(kept) if kept.name == column.name => {}
                    Some(kept) => options.push(format!(
                        "--rename {}.{}={}",
                        old.name, column.name, kept.name
                    )),
                    None => options.push(format!("--drop {}.{}", old.name, column.name)),
                }
            }
            new.tables[at] = table;
        }
        for old in &self.tables {
            match new.table(old.id) {
                Some(kept) if kept.name == old.name => {}
                Some(kept) => options.push(format!("--rename {}={}", old.name, kept.name)),
                None => options.push(format!("--drop {}", old.name)),
            }
        }
        if one_in(rng, 3) {
            new.add_table(rng);
            // It has no rows, so nothing can refer to one.
            for column in &mut new.tables.last_mut().unwrap().columns {
                column.values = [None; ROWS];
                column.default.take_if(|_| column.kind == "shared");
            }
        }
        new.constrain(rng, 1);
        (new, options)
    }

    /// As the structs would give it.
    pub fn toml(&self) -> String {
        let mut text = "format = 1\n".to_owned();
        for table in &self.tables {
            let columns: Vec<_> = table
                .columns
                .iter()
                .map(|column| column.toml(table.is_counter(column.id)))
                .collect();
            let constraint = |constraint: &Constraint| match constraint {
                Constraint::Index(ids) => format!("{{ index = {:?} }}", table.names(ids)),
                Constraint::Unique(ids) => format!("{{ unique = {:?} }}", table.names(ids)),
                Constraint::Check(id) => {
                    format!("{{ check = '{} < 100' }}", table.names(&[*id])[0])
                }
                Constraint::Reference(own, parent, key, action) => {
                    let (parent, action) = (
                        self.table(*parent).unwrap(),
                        if action.is_empty() {
                            String::new()
                        } else {
                            format!(", on_delete = '{action}'")
                        },
                    );
                    format!(
                        "{{ reference = {{ by = {:?}, table = '{}', to = {:?}{action} }} }}",
                        table.names(&[*own]),
                        parent.name,
                        parent.names(&[*key])
                    )
                }
            };
            let constraints: Vec<_> = table.constraints.iter().map(constraint).collect();
            text += &format!(
                "[[step]]\ncreate_table = '{}'\ncolumns = [{}]\nprimary_key = {:?}\nconstraints = [{}]\n",
                table.name,
                columns.join(", "),
                table.names(&table.key),
                constraints.join(", ")
            );
        }
        text
    }
}
