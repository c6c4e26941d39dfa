//! The calls that every library makes, the data that they need, and the results that they must give.

/// The everyday calls find this many users, each with `POSTS` posts.
pub const USERS: i64 = 2_000;
pub const POSTS: i64 = 5;
/// The rows in a list or a page.
pub const PAGE: i64 = 20;
/// Pages start after this user. It is fixed, since dsl's cursor must come from an earlier page.
pub const PAGE_AFTER: i64 = 500;
pub const STREAMED: i64 = 100;

/// Each is given a number, which no other call of its race has, and from which it takes its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Lookup,
    Keys,
    /// Those of 20 users who have a post with a body.
    Exists,
    /// The posts of 20 users.
    Count,
    /// It reads one more row than it gives, to learn whether more follow.
    Page,
    Stream,
    InsertKey,
    InsertRow,
    Update,
    /// The row always exists, since a median of two kinds of call would mean little.
    Upsert,
    Delete,
    TwoUpdates,
    ReadAndUpdate,
    /// 20 users with their posts.
    Children,
    Load(i64),
    Join(i64),
    Insert(i64),
    /// Every user with their posts, each with its comments.
    Tree,
    /// Every user with their posts.
    Parents(i64),
    /// A page of users with their posts, and the number of all users.
    PageAndCount,
    /// An insert and two updates, all or nothing.
    ThreeWrites,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Everyday,
    Bulk,
    Batch,
}

/// What the tables hold.
#[derive(Clone, Copy, PartialEq)]
pub struct Data {
    pub users: i64,
    /// Only one user in so many has posts, so that a left join also meets users with none.
    pub author_step: usize,
    pub posts_of_each: i64,
    pub comments_of_each: i64,
}

impl Group {
    pub const ALL: [Self; 3] = [Self::Everyday, Self::Bulk, Self::Batch];

    pub fn name(self) -> &'static str {
        ["everyday", "bulk", "batch"][self as usize]
    }

    pub fn calls(self) -> Vec<Call> {
        use Call::*;
        match self {
            Self::Everyday => vec![
                Lookup,
                Keys,
                Exists,
                Count,
                Page,
                Stream,
                InsertKey,
                InsertRow,
                Update,
                Upsert,
                Delete,
                TwoUpdates,
                ReadAndUpdate,
                Children,
            ],
            Self::Bulk => [1, 100, 10_000]
                .into_iter()
                .flat_map(|rows| [Load(rows), Join(rows), Insert(rows)])
                .chain([Tree])
                .chain([1, 100, 2_000, 10_000].map(Parents))
                .collect(),
            Self::Batch => vec![PageAndCount, ThreeWrites],
        }
    }
}

impl Call {
    /// `InsertKey` is `insert-key`, and `Load(100)` is `load-100`.
    pub fn name(self) -> String {
        let mut name = String::new();
        for letter in format!("{self:?}").chars() {
            if letter == '(' || letter.is_uppercase() && !name.is_empty() {
                name.push('-');
            }
            if letter.is_alphanumeric() {
                name.push(letter.to_ascii_lowercase());
            }
        }
        name
    }

    pub fn data(self) -> Data {
        let (users, author_step, posts_of_each, comments_of_each) = match self {
            Self::Load(users) | Self::Join(users) | Self::Insert(users) => (users, 2, 1, 0),
            Self::Tree => (100, 1, 10, 10),
            Self::Parents(users) => (users, 1, POSTS, 0),
            _ => (USERS, 1, POSTS, 0),
        };
        Data {
            users,
            author_step,
            posts_of_each,
            comments_of_each,
        }
    }

    /// The rows that it must load or write, at all levels, plus the value of any count.
    pub fn expected(self) -> usize {
        use Call::*;
        let data = self.data();
        let family = 1 + data.posts_of_each * (1 + data.comments_of_each);
        (match self {
            Lookup | InsertKey | InsertRow | Update | Upsert | Delete | ReadAndUpdate => 1,
            TwoUpdates => 2,
            ThreeWrites => 3,
            Keys | Page => PAGE,
            Exists => PAGE / 2,
            Count => PAGE * POSTS,
            Stream => STREAMED,
            Children => PAGE * family,
            Load(rows) | Insert(rows) => rows,
            Join(rows) => rows + (rows + 1) / 2,
            Tree | Parents(_) => data.users * family,
            PageAndCount => PAGE * family + USERS,
        }) as usize
    }
}

/// The key of a user and of a counter. Calls that run together get different keys, and a stream's rows follow each key.
pub fn key(number: i64) -> i64 {
    1 + number * 7_919 % (USERS - STREAMED)
}

/// A second counter. It sorts after every first one, so transactions cannot deadlock.
pub fn second_key(number: i64) -> i64 {
    key(number) + USERS
}

/// A counter that is inserted just before its turn, to be deleted.
pub fn doomed_key(number: i64) -> i64 {
    1 + 2 * USERS + number
}

pub fn keys(number: i64) -> Vec<i64> {
    (number..number + PAGE).map(key).collect()
}

/// What an insert writes: a name and a hair colour.
pub fn person(number: i64) -> (String, Option<String>) {
    (
        format!("person {number}"),
        (number % 2 == 0).then(|| "brown".into()),
    )
}

/// Counts rows in a way that keeps the compiler from skipping their decoding.
pub fn loaded<T>(rows: impl AsRef<[T]>) -> usize {
    std::hint::black_box(rows).as_ref().len()
}

/// Counts the rows of a left join, and again those that have a match.
pub fn joined<L, R>(rows: Vec<(L, Option<R>)>) -> usize {
    let rows = std::hint::black_box(rows);
    rows.len() + rows.iter().filter(|(_, right)| right.is_some()).count()
}

/// Counts parents, and what each has below it.
pub fn nested<P, C>(rows: &[(P, C)], below: impl Fn(&C) -> usize) -> usize {
    let rows = std::hint::black_box(rows).iter();
    rows.map(|(_, children)| 1 + below(children)).sum()
}

/// Pairs each parent with its children, as the peers must after their two statements.
pub fn paired<P, C>(parents: Vec<P>, children: Vec<C>) -> Vec<(P, C)> {
    parents.into_iter().zip(children).collect()
}

/// Counts a page that was read with one row too many, which must be there.
pub fn paged<T>(mut rows: Vec<T>) -> usize {
    rows.pop();
    loaded(rows)
}
