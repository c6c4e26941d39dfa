use std::hint::black_box;

use sea_orm::{
    ColumnTrait, ConnectOptions, DatabaseConnection, EntityTrait, LoaderTrait, NotSet, QueryFilter,
    Set,
};

mod writer {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "writer")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub color: Option<String>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {
        #[sea_orm(has_many = "super::post::Entity")]
        Post,
    }

    impl Related<super::post::Entity> for Entity {
        fn to() -> RelationDef {
            Relation::Post.def()
        }
    }

    impl ActiveModelBehavior for ActiveModel {}
}

mod post {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "post")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub writer_id: i64,
        pub title: String,
        pub body: Option<String>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {
        #[sea_orm(
            belongs_to = "super::writer::Entity",
            from = "Column::WriterId",
            to = "super::writer::Column::Id"
        )]
        Writer,
    }

    impl Related<super::writer::Entity> for Entity {
        fn to() -> RelationDef {
            Relation::Writer.def()
        }
    }

    impl ActiveModelBehavior for ActiveModel {}
}

/// It always has a pool. This one neither tests its connection nor logs.
pub async fn connect(url: &str) -> DatabaseConnection {
    let mut options = ConnectOptions::new(url);
    options.test_before_acquire(false).sqlx_logging(false);
    sea_orm::Database::connect(options).await.unwrap()
}

pub async fn plain(db: &DatabaseConnection) -> usize {
    black_box(writer::Entity::find().all(db).await.unwrap()).len()
}

pub async fn join(db: &DatabaseConnection) -> usize {
    let query = writer::Entity::find()
        .find_also_related(post::Entity)
        .filter(writer::Column::Color.eq("brown"));
    black_box(query.all(db).await.unwrap()).len()
}

pub async fn children(db: &DatabaseConnection) -> usize {
    let writers = writer::Entity::find().all(db).await.unwrap();
    let posts = writers.load_many(post::Entity, db).await.unwrap();
    let rows: Vec<_> = posts.into_iter().zip(writers).collect();
    black_box(rows).iter().map(|(posts, _)| posts.len()).sum()
}

pub async fn insert(db: &DatabaseConnection, count: usize) -> usize {
    let rows = super::new_writers(count).map(|(name, color)| writer::ActiveModel {
        id: NotSet,
        name: Set(name),
        color: Set(color),
    });
    writer::Entity::insert_many(rows)
        .exec_without_returning(db)
        .await
        .unwrap() as usize
}
