//! The calls in SeaORM.
//!
//! On MariaDB it inserts without RETURNING, because the Cargo feature for that would break it on MySQL.

use futures_util::TryStreamExt;
use sea_orm::sea_query::{Expr, ExprTrait, OnConflict};
use sea_orm::{
    ActiveModelTrait, ColumnTrait, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbErr,
    EntityTrait, LoaderTrait, NotSet, PaginatorTrait, QueryFilter, QuerySelect, QueryTrait, Select,
    Set, SqliteTransactionMode, TransactionOptions, TransactionTrait,
};

use crate::engines::Engine;
use crate::race::{Client, Contender, Outcome};
use crate::with_sqlx::{server_pool, sqlite_pool};
use crate::work::*;

macro_rules! entity {
    ($name:ident, $table:literal, { $($fields:tt)* }, { $($relations:tt)* } $(, $other:ident by $relation:ident)*) => {
        mod $name {
            use sea_orm::entity::prelude::*;

            #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
            #[sea_orm(table_name = $table)]
            pub struct Model {
                #[sea_orm(primary_key)]
                pub id: i64,
                $($fields)*
            }

            #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
            pub enum Relation { $($relations)* }

            $(impl Related<super::$other::Entity> for Entity {
                fn to() -> RelationDef {
                    Relation::$relation.def()
                }
            })*

            impl ActiveModelBehavior for ActiveModel {}
        }
    };
}

entity!(user, "users", { pub name: String, pub hair_color: Option<String> }, {
    #[sea_orm(has_many = "super::post::Entity")]
    Post,
}, post by Post);
entity!(post, "posts", { pub user_id: i64, pub title: String, pub body: Option<String> }, {
    #[sea_orm(belongs_to = "super::user::Entity", from = "Column::UserId", to = "super::user::Column::Id")]
    User,
    #[sea_orm(has_many = "super::comment::Entity")]
    Comment,
}, user by User, comment by Comment);
entity!(comment, "comments", { pub post_id: i64, pub text: String }, {
    #[sea_orm(belongs_to = "super::post::Entity", from = "Column::PostId", to = "super::post::Column::Id")]
    Post,
}, post by Post);
entity!(guest, "guests", { pub name: String, pub hair_color: Option<String> }, {});
entity!(counter, "counters", { pub hits: i64 }, {});

fn new_guest(number: i64) -> guest::ActiveModel {
    let (name, hair_color) = person(number);
    guest::ActiveModel {
        id: NotSet,
        name: Set(name),
        hair_color: Set(hair_color),
    }
}

fn users_from(first: i64, count: i64) -> Select<user::Entity> {
    user::Entity::find().filter(user::Column::Id.between(first, first + count - 1))
}

fn one_more_hit() -> Expr {
    Expr::col((counter::Entity, counter::Column::Hits)).add(1_i64)
}

/// An `ActiveModel`'s own `update` would also read the row back, which the others do not.
async fn set_hits(conn: &impl ConnectionTrait, id: i64, hits: Expr) -> Result<usize, DbErr> {
    let update = counter::Entity::update_many()
        .col_expr(counter::Column::Hits, hits)
        .filter(counter::Column::Id.eq(id));
    Ok(update.exec(conn).await?.rows_affected as usize)
}

struct SeaOrm(DatabaseConnection, Engine);

impl SeaOrm {
    async fn begin(&self) -> Result<DatabaseTransaction, DbErr> {
        let options = TransactionOptions {
            sqlite_transaction_mode: (self.1 == Engine::Sqlite)
                .then_some(SqliteTransactionMode::Immediate),
            ..Default::default()
        };
        self.0.begin_with_options(options).await
    }

    async fn page(&self, rows: i64) -> Result<Vec<user::Model>, DbErr> {
        let mut cursor = user::Entity::find().cursor_by(user::Column::Id);
        cursor
            .after(PAGE_AFTER)
            .first(rows as u64)
            .all(&self.0)
            .await
    }

    async fn with_posts(&self, users: Vec<user::Model>) -> Outcome {
        let posts = users.load_many(post::Entity, &self.0).await?;
        Ok(nested(&paired(users, posts), Vec::len))
    }

    async fn tree(&self) -> Outcome {
        let users = user::Entity::find().all(&self.0).await?;
        let posts = users.load_many(post::Entity, &self.0).await?;
        let counts: Vec<_> = posts.iter().map(Vec::len).collect();
        let posts: Vec<_> = posts.into_iter().flatten().collect();
        let comments = posts.load_many(comment::Entity, &self.0).await?;
        let mut posts = posts.into_iter().zip(comments);
        let posts: Vec<Vec<_>> = counts
            .into_iter()
            .map(|count| posts.by_ref().take(count).collect())
            .collect();
        Ok(nested(&paired(users, posts), |posts| {
            nested(posts, Vec::len)
        }))
    }
}

impl Client for SeaOrm {
    async fn call(&self, call: Call, number: i64, _: usize) -> Outcome {
        let (db, id) = (&self.0, key(number));
        Ok(match call {
            Call::Lookup => loaded(user::Entity::find_by_id(id).one(db).await?.as_slice()),
            Call::Keys => {
                let condition = match self.1 {
                    Engine::Postgres => user::Column::Id.eq_any(keys(number)),
                    _ => user::Column::Id.is_in(keys(number)),
                };
                loaded(user::Entity::find().filter(condition).all(db).await?)
            }
            Call::Exists => {
                let posts = post::Entity::find()
                    .select_only()
                    .column(post::Column::Id)
                    .filter(
                        Expr::col((post::Entity, post::Column::UserId))
                            .equals((user::Entity, user::Column::Id)),
                    )
                    .filter(post::Column::Body.is_not_null());
                let query = users_from(id, PAGE).filter(Expr::exists(posts.into_query()));
                loaded(query.all(db).await?)
            }
            Call::Count => {
                let posts =
                    post::Entity::find().filter(post::Column::UserId.between(id, id + PAGE - 1));
                PaginatorTrait::count(posts, db).await? as usize
            }
            Call::Page => paged(self.page(PAGE + 1).await?),
            Call::Stream => {
                let (mut rows, mut count) = (users_from(id, STREAMED).stream(db).await?, 0);
                while let Some(row) = rows.try_next().await? {
                    count += loaded([row]);
                }
                count
            }
            Call::InsertKey => {
                let inserted = guest::Entity::insert(new_guest(number)).exec(db).await?;
                usize::from(inserted.last_insert_id > 0)
            }
            Call::InsertRow => loaded([new_guest(number).insert(db).await?]),
            Call::Update => set_hits(db, id, one_more_hit()).await?,
            Call::Upsert => {
                let mut conflict = OnConflict::column(counter::Column::Id);
                conflict.value(counter::Column::Hits, one_more_hit());
                let row = counter::ActiveModel {
                    id: Set(id),
                    hits: Set(1),
                };
                let upsert = counter::Entity::insert(row).on_conflict(conflict);
                // MariaDB and MySQL count an updated row twice.
                usize::from(upsert.exec_without_returning(db).await? > 0)
            }
            Call::Delete => {
                let delete = counter::Entity::delete_by_id(doomed_key(number));
                delete.exec(db).await?.rows_affected as usize
            }
            Call::TwoUpdates | Call::ThreeWrites => {
                let (tx, mut rows) = (self.begin().await?, 0);
                if call == Call::ThreeWrites {
                    let insert = guest::Entity::insert(new_guest(number));
                    rows += insert.exec_without_returning(&tx).await? as usize;
                }
                for id in [id, second_key(number)] {
                    rows += set_hits(&tx, id, one_more_hit()).await?;
                }
                tx.commit().await?;
                rows
            }
            Call::ReadAndUpdate => {
                let tx = self.begin().await?;
                let counter = counter::Entity::find_by_id(id).one(&tx).await?;
                let hits = counter.ok_or("the counter is missing")?.hits;
                let rows = set_hits(&tx, id, Expr::value(hits + 1)).await?;
                tx.commit().await?;
                rows
            }
            Call::Children => self.with_posts(users_from(id, PAGE).all(db).await?).await?,
            Call::Load(_) => loaded(user::Entity::find().all(db).await?),
            Call::Join(_) => joined(
                user::Entity::find()
                    .find_also_related(post::Entity)
                    .all(db)
                    .await?,
            ),
            Call::Insert(rows) => {
                let insert = guest::Entity::insert_many((0..rows).map(new_guest));
                insert.exec_without_returning(db).await? as usize
            }
            Call::Tree => self.tree().await?,
            Call::Parents(_) => self.with_posts(user::Entity::find().all(db).await?).await?,
            Call::PageAndCount => {
                let rows = self.with_posts(self.page(PAGE).await?).await?;
                rows + PaginatorTrait::count(user::Entity::find(), db).await? as usize
            }
        })
    }
}

pub async fn connect(engine: Engine, url: &str) -> Outcome<Contender> {
    let db = match engine {
        Engine::Sqlite => sqlite_pool(url).await?.into(),
        Engine::Postgres => server_pool::<sqlx::Postgres>(url).await?.into(),
        Engine::Mariadb | Engine::Mysql => server_pool::<sqlx::MySql>(url).await?.into(),
    };
    Ok(Contender::new(SeaOrm(db, engine)))
}
