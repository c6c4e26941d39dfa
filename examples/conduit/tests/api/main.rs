//! Every route, over HTTP, on each engine.

mod service;

use serde_json::Value::{self, Null};
use serde_json::json;
use service::{Service, with_database};

const NOBODY: &str = "";

#[test]
fn sqlite() {
    every_route(&Service::start(None));
}

#[test]
fn postgres() {
    with_database("DSL_POSTGRES_URL", twice);
}

#[test]
fn mariadb() {
    with_database("DSL_MARIADB_URL", twice);
}

#[test]
fn mysql() {
    with_database("DSL_MYSQL_URL", twice);
}

/// The second start finds its tables there.
fn twice(url: &str) {
    every_route(&Service::start(Some(url)));
    Service::start(Some(url)).call(NOBODY, "GET /profiles/reader", Null, 200);
}

fn every_route(api: &Service) {
    let [writer, reader] = ["writer", "reader"].map(|name| register(api, name));
    accounts(api, &writer);
    profiles(api, &reader);
    let slug = articles(api, &writer, &reader);
    lists(api, &writer, &reader, &slug);
    comments(api, &writer, &reader, &slug);

    api.call(&reader, &format!("DELETE /articles/{slug}"), Null, 403);
    assert_eq!(
        api.call(&writer, &format!("DELETE /articles/{slug}"), Null, 200),
        Null
    );
    api.call(NOBODY, &format!("GET /articles/{slug}"), Null, 404);
    assert_eq!(
        api.call(NOBODY, "GET /tags", Null, 200),
        json!({"tags": ["filler"]})
    );

    let closed = [
        "GET /user",
        "PUT /user",
        "POST /profiles/writer/follow",
        "DELETE /profiles/writer/follow",
        "GET /articles/feed",
        "POST /articles",
        "PUT /articles/a",
        "DELETE /articles/a",
        "POST /articles/a/favorite",
        "DELETE /articles/a/favorite",
        "POST /articles/a/comments",
        "DELETE /articles/a/comments/1",
    ];
    for request in closed {
        api.call(NOBODY, request, Null, 401);
        api.call(&format!("{writer}x"), request, Null, 401);
    }
    assert!(!api.log().contains("hunter") && !api.log().contains("argon2"));
}

fn register(api: &Service, name: &str) -> String {
    let user =
        json!({"username": name, "email": format!("{name}@example.com"), "password": "hunter2"});
    let created = api.call(NOBODY, "POST /users", json!({"user": user}), 201);
    api.call(NOBODY, "POST /users", json!({"user": user}), 422);
    let token = created["user"]["token"].as_str().unwrap();
    assert_eq!(
        created,
        json!({"user": {"username": name, "email": user["email"], "token": token, "bio": "", "image": ""}})
    );
    token.to_owned()
}

fn accounts(api: &Service, writer: &str) {
    for user in [
        json!({}),
        json!({"username": " ", "email": "a", "password": "a"}),
        json!({"username": "a".repeat(256), "email": "a", "password": "a"}),
    ] {
        api.call(NOBODY, "POST /users", json!({"user": user}), 422);
    }
    let log_in = |email, password, status| {
        api.call(
            NOBODY,
            "POST /users/login",
            json!({"user": {"email": email, "password": password}}),
            status,
        )
    };
    log_in("writer@example.com", "hunter3", 401);
    log_in("nobody@example.com", "hunter2", 401);
    let token = log_in("writer@example.com", "hunter2", 200)["user"]["token"].take();
    assert_eq!(
        api.call(token.as_str().unwrap(), "GET /user", Null, 200)["user"]["username"],
        "writer"
    );

    let change = |user, status| api.call(writer, "PUT /user", json!({"user": user}), status);
    change(json!({}), 422);
    change(json!({"username": "reader"}), 422);
    change(json!({"bio": "Écrit 😀"}), 200);
    let changed = change(json!({"password": "hunter3"}), 200);
    assert_eq!(
        [&changed["user"]["bio"], &changed["user"]["email"]],
        ["Écrit 😀", "writer@example.com"]
    );
    log_in("writer@example.com", "hunter2", 401);
    log_in("writer@example.com", "hunter3", 200);
}

fn the_writer(following: bool) -> Value {
    json!({"username": "writer", "bio": "Écrit 😀", "image": "", "following": following})
}

fn profiles(api: &Service, reader: &str) {
    for (method, following) in [
        ("POST", true),
        ("DELETE", false),
        ("POST", true),
        ("POST", true),
    ] {
        assert_eq!(
            api.call(
                reader,
                &format!("{method} /profiles/writer/follow"),
                Null,
                200
            )["profile"],
            the_writer(following)
        );
        assert_eq!(
            api.call(reader, "GET /profiles/writer", Null, 200)["profile"],
            the_writer(following)
        );
    }
    assert_eq!(
        api.call(NOBODY, "GET /profiles/writer", Null, 200)["profile"],
        the_writer(false)
    );
    api.call(NOBODY, "GET /profiles/Writer", Null, 404);
    api.call(reader, "POST /profiles/nobody/follow", Null, 404);
}

fn articles(api: &Service, writer: &str, reader: &str) -> String {
    api.call(
        writer,
        "POST /articles",
        json!({"article": {"title": "", "description": "a", "body": "a"}}),
        422,
    );
    let draft = json!({"title": "It's \"SQL\"", "description": "Short", "body": "Long", "tagList": ["sql", "rust", "sql"]});
    let mut article =
        api.call(writer, "POST /articles", json!({"article": draft}), 201)["article"].take();
    let (slug, time) = (
        article["slug"].as_str().unwrap().to_owned(),
        article["createdAt"].as_str().unwrap(),
    );
    assert!(slug.starts_with("it-s-sql-") && time.len() == "2020-01-01T00:00:00.000Z".len());
    assert_eq!(
        article,
        json!({"slug": slug, "title": draft["title"], "description": "Short", "body": "Long", "tagList": ["rust", "sql"], "createdAt": time, "updatedAt": time, "favorited": false, "favoritesCount": 0, "author": the_writer(false)})
    );

    let (get, put) = (
        format!("GET /articles/{slug}"),
        format!("PUT /articles/{slug}"),
    );
    api.call(reader, &put, json!({"article": {"body": "Mine now"}}), 403);
    api.call(
        writer,
        "PUT /articles/missing",
        json!({"article": {"body": "a"}}),
        404,
    );
    assert_eq!(api.call(NOBODY, &get, Null, 200)["article"], article);
    std::thread::sleep(std::time::Duration::from_millis(5));
    let changed =
        api.call(writer, &put, json!({"article": {"body": "Longer"}}), 200)["article"].take();
    assert!(changed["updatedAt"].as_str() > article["updatedAt"].as_str());
    (article["body"], article["updatedAt"]) = (json!("Longer"), changed["updatedAt"].clone());
    assert_eq!(changed, article);

    for (method, count) in [("POST", 1), ("DELETE", 0), ("POST", 1), ("POST", 1)] {
        let article = api.call(
            reader,
            &format!("{method} /articles/{slug}/favorite"),
            Null,
            200,
        )["article"]
            .take();
        assert_eq!(
            [
                &article["favorited"],
                &article["favoritesCount"],
                &article["author"]
            ],
            [&json!(count == 1), &json!(count), &the_writer(true)]
        );
    }
    assert_eq!(
        api.call(writer, &get, Null, 200)["article"]["favorited"],
        false
    );
    slug
}

fn lists(api: &Service, writer: &str, reader: &str, slug: &str) {
    let post = |tags| {
        api.call(
            reader,
            "POST /articles",
            json!({"article": {"title": "Same", "description": "a", "body": "a", "tagList": tags}}),
            201,
        )
    };
    let slugs: Vec<_> = (0..24)
        .map(|at| post(if at == 0 { Null } else { json!(["filler"]) })["article"]["slug"].take())
        .collect();
    let list = |token, query: &str| {
        let statements = || api.log().matches("db.query.text").count();
        let before = statements();
        let list = api.call(token, &format!("GET /articles{query}"), Null, 200);
        assert_eq!(statements() - before, 2, "{query}");
        let slugs: Vec<_> = list["articles"]
            .as_array()
            .unwrap()
            .iter()
            .map(|article| article["slug"].clone())
            .collect();
        (slugs, list["articlesCount"].as_i64().unwrap())
    };
    let newest_first: Vec<_> = slugs.into_iter().rev().chain([json!(slug)]).collect();
    assert_eq!(list(NOBODY, ""), (newest_first[..20].to_vec(), 25));
    assert_eq!(list(reader, "?limit=100"), (newest_first.clone(), 25));
    assert_eq!(
        list(reader, "?limit=2&offset=3"),
        (newest_first[3..5].to_vec(), 25)
    );
    assert_eq!(list(reader, "?offset=18446744073709551615"), (vec![], 25));
    for query in [
        "?tag=rust",
        "?author=writer",
        "?favorited=reader",
        "?tag=sql&author=writer&favorited=reader",
        "/feed",
    ] {
        assert_eq!(list(reader, query), (vec![json!(slug)], 1), "{query}");
    }
    for query in ["?tag=Rust", "?author=nobody", "?favorited=writer", "/feed"] {
        assert_eq!(list(writer, query), (vec![], 0), "{query}");
    }
    for query in ["limit=0", "limit=many", "offset=-1"] {
        api.call(NOBODY, &format!("GET /articles?{query}"), Null, 422);
    }
    assert_eq!(
        api.call(NOBODY, "GET /tags", Null, 200),
        json!({"tags": ["filler", "rust", "sql"]})
    );
}

fn comments(api: &Service, writer: &str, reader: &str, slug: &str) {
    let path = format!("/articles/{slug}/comments");
    let post = |token, body, status| {
        api.call(
            token,
            &format!("POST {path}"),
            json!({"comment": {"body": body}}),
            status,
        )["comment"]
            .take()
    };
    post(reader, "", 422);
    let (first, second) = (post(writer, "First", 200), post(reader, "Second", 200));
    let time = first["createdAt"].as_str().unwrap();
    assert_eq!(
        first,
        json!({"id": first["id"].as_i64().unwrap(), "createdAt": time, "updatedAt": time, "body": "First", "author": the_writer(false)})
    );
    assert_eq!(
        api.call(NOBODY, &format!("GET {path}"), Null, 200)["comments"],
        json!([first, second])
    );

    let delete = format!("DELETE {path}/{}", second["id"]);
    api.call(writer, &delete, Null, 403);
    api.call(reader, &delete, Null, 200);
    api.call(reader, &delete, Null, 404);
    api.call(reader, &format!("DELETE {path}/first"), Null, 422);
    api.call(NOBODY, "GET /articles/missing/comments", Null, 404);
    assert_eq!(
        api.call(reader, &format!("GET {path}"), Null, 200)["comments"][0]["author"],
        the_writer(true)
    );
}
