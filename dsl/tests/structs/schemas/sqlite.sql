CREATE TABLE author (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  email TEXT NOT NULL UNIQUE,
  name VARCHAR(80) NOT NULL DEFAULT 'it''s "me"',
  boss INTEGER REFERENCES AUTHOR ON DELETE SET NULL,
  joined DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
  token TEXT DEFAULT (lower(hex(randomblob(4)))),
  name_length INTEGER AS (length(name)) -- a comment, with (brackets
);
CREATE TABLE post (
  id INTEGER PRIMARY KEY,
  author_id INTEGER NOT NULL REFERENCES author (id) ON DELETE CASCADE,
  slug TEXT NOT NULL,
  score INTEGER NOT NULL DEFAULT -1,
  draft BOOLEAN NOT NULL DEFAULT TRUE,
  twice INTEGER NOT NULL GENERATED ALWAYS AS (score * 2) STORED,
  UNIQUE (author_id, slug)
);
CREATE INDEX by_score ON post (score);
CREATE INDEX by_draft ON post (draft, score);
CREATE INDEX by_draft_slug ON post (draft, slug);
CREATE UNIQUE INDEX published ON post (slug) WHERE NOT draft;
CREATE INDEX lowered ON post (lower(slug));
CREATE TABLE line (post_id INTEGER REFERENCES post, number INTEGER, words TEXT, PRIMARY KEY (number, post_id)) WITHOUT ROWID;
CREATE TABLE remark (
  id INTEGER PRIMARY KEY,
  number INTEGER,
  post_id INTEGER,
  email TEXT REFERENCES author (email),
  author_as_text TEXT REFERENCES author,
  reviewer INTEGER DEFAULT 1 REFERENCES author ON DELETE SET DEFAULT,
  FOREIGN KEY (number, post_id) REFERENCES line ON DELETE RESTRICT
);
CREATE TABLE types (
  id BIGINT PRIMARY KEY, ratio REAL DEFAULT 1e21, price DECIMAL(10, 2) DEFAULT 1.50, day DATE DEFAULT '2024-03-01', clock TIME,
  instant TIMESTAMPTZ, key UUID, doc JSON DEFAULT '{}', bytes BLOB DEFAULT X'00ff', word TEXT DEFAULT "bare", odd INTEGER DEFAULT 'many', nothing_ TEXT DEFAULT NULL
);
CREATE TABLE loose (known INTEGER, anything, place POINT);
CREATE VIRTUAL TABLE search USING fts5 (title, body);
CREATE VIEW post_count AS SELECT author_id, CAST(COUNT(*) AS INTEGER) AS posts, MAX(score) AS best FROM post GROUP BY author_id;
CREATE VIEW broken AS SELECT * FROM gone;
CREATE VIEW untyped AS SELECT 1 + 1;
INSERT INTO author (email) VALUES ('ann@example.org');
INSERT INTO author (email, boss) VALUES ('bob@example.org', 1);
INSERT INTO post (author_id, slug) VALUES (1, 'first');
INSERT INTO line VALUES (1, 2, 'words');
INSERT INTO remark VALUES (1, 2, 1, 'ann@example.org', '1', 2);
INSERT INTO types VALUES (1, 0.1, 12.34, '2024-03-01', '04:05:06', '2024-03-01 04:05:06.789', '67e55044-10b1-426f-9247-bb680e5fe0c8', '{"a":[1]}', X'00ff', 'w', 1, NULL);
INSERT INTO types (id, odd) VALUES (2, NULL);
INSERT INTO loose (known) VALUES (1);
INSERT INTO search VALUES ('a title', 'a body');

-- Names that Rust, the preludes or the derives have taken, and names that are no identifiers.
CREATE TABLE "option" ("type" BIGINT PRIMARY KEY, "self" BIGINT, "2fa" BIGINT, "first name" BIGINT, first_name BIGINT, "a""b\c" BIGINT, "_id" BIGINT, "?" BIGINT, "名前" BIGINT);
CREATE TABLE "order" (id INTEGER PRIMARY KEY, total BIGINT);
CREATE TABLE new_order (id BIGINT PRIMARY KEY, total BIGINT);
CREATE TABLE order_columns ("userId" BIGINT, "createdBy" BIGINT, "HTTPCode" BIGINT, "lastSeen" BIGINT);
CREATE TABLE "2024 sales" ("} fn main() {" BIGINT);
CREATE TABLE "пользователи" ("имя" BIGINT);
INSERT INTO "option" VALUES (1, 2, 3, 4, 5, 6, 7, 8, 9);
INSERT INTO "order" (total) VALUES (2);
INSERT INTO new_order VALUES (1, 2);
INSERT INTO order_columns VALUES (1, 2, 3, 4);
INSERT INTO "2024 sales" VALUES (1);
INSERT INTO "пользователи" VALUES (1);
