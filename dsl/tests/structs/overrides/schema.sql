CREATE TABLE users (id {counter}, email VARCHAR(80) NOT NULL UNIQUE, boss {id}, FOREIGN KEY (boss) REFERENCES users (id));
CREATE TABLE profile (user_id {id} PRIMARY KEY, FOREIGN KEY (user_id) REFERENCES users (id));
CREATE TABLE site (url VARCHAR(80) NOT NULL PRIMARY KEY);
CREATE TABLE tag (name VARCHAR(20) NOT NULL PRIMARY KEY);
CREATE TABLE post (
  id {counter},
  author {id} NOT NULL DEFAULT 1,
  site VARCHAR(80) NOT NULL,
  slug VARCHAR(20) NOT NULL,
  url VARCHAR(80),
  code VARCHAR(20) {required},
  state {state} NOT NULL DEFAULT 'open',
  views {unsigned} NOT NULL DEFAULT 0,
  UNIQUE (slug, author),
  FOREIGN KEY (author) REFERENCES profile (user_id),
  FOREIGN KEY (site) REFERENCES site (url)
);
CREATE TABLE post_tag (
  post_id {id} NOT NULL,
  tag VARCHAR(20) NOT NULL,
  PRIMARY KEY (post_id, tag),
  FOREIGN KEY (post_id) REFERENCES post (id),
  FOREIGN KEY (tag) REFERENCES tag (name)
);
CREATE TABLE remark (
  author {id} NOT NULL,
  slug VARCHAR(20) NOT NULL,
  email VARCHAR(80),
  FOREIGN KEY (slug, author) REFERENCES post (slug, author),
  FOREIGN KEY (email) REFERENCES users (email) ON DELETE SET NULL
);
CREATE VIEW stats AS SELECT p.id AS post_id, (SELECT COUNT(*) FROM remark r WHERE r.slug = p.slug) AS remarks FROM post p;
CREATE TABLE log (line BIGINT);
CREATE TABLE dsl_migrations (name VARCHAR(80));
{trigger}
