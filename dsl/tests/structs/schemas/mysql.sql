CREATE TABLE author (
  id BIGINT AUTO_INCREMENT PRIMARY KEY,
  email VARCHAR(255) NOT NULL UNIQUE,
  name VARCHAR(80) NOT NULL DEFAULT 'it''s "me" \\' COMMENT 'As it is shown.',
  boss BIGINT,
  mood ENUM('happy', 'on_leave', 'it''s, \\ so', '1st') NOT NULL DEFAULT 'on_leave',
  joined DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
  changed TIMESTAMP NOT NULL DEFAULT '2024-03-01 04:05:06' ON UPDATE CURRENT_TIMESTAMP,
  token VARCHAR(32) DEFAULT (hex(random_bytes(16))),
  secret INT INVISIBLE,
  name_length INT AS (char_length(name)) VIRTUAL,
  FOREIGN KEY (boss) REFERENCES author (id) ON DELETE SET NULL
) COMMENT 'Someone who writes.\n```\npanic!()\n```';
CREATE TABLE post (
  id BIGINT AUTO_INCREMENT PRIMARY KEY,
  author_id BIGINT NOT NULL,
  slug VARCHAR(255) NOT NULL,
  score INT NOT NULL DEFAULT -1,
  draft BOOLEAN NOT NULL DEFAULT TRUE,
  twice INT AS (score * 2) STORED,
  UNIQUE (author_id, slug), INDEX (score), FULLTEXT words (slug),
  CONSTRAINT `ON DELETE SET NULL` FOREIGN KEY (author_id) REFERENCES author (id) ON DELETE CASCADE ON UPDATE RESTRICT
);
CREATE TABLE line (post_id BIGINT, number INT, words LONGTEXT, PRIMARY KEY (number, post_id), FOREIGN KEY (post_id) REFERENCES post (id));
CREATE TABLE remark (
  id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  number INT,
  post_id BIGINT,
  email VARCHAR(255),
  CONSTRAINT a FOREIGN KEY (number, post_id) REFERENCES line (number, post_id) ON UPDATE CASCADE,
  CONSTRAINT b FOREIGN KEY (email) REFERENCES author (email) ON DELETE CASCADE
);
CREATE TABLE types (
  id INT PRIMARY KEY, tiny TINYINT, small SMALLINT UNSIGNED, medium MEDIUMINT, huge BIGINT UNSIGNED DEFAULT 18446744073709551615, flag BIT DEFAULT b'1',
  bits BIT(12), year YEAR, ratio FLOAT DEFAULT 0.1, wide DOUBLE, price DECIMAL(10, 2) DEFAULT 1.50, code CHAR(4), body TEXT DEFAULT (CONCAT('é''', 'b\\')), day DATE DEFAULT '2024-03-01',
  clock TIME, moment DATETIME(6), `key` CHAR(36) DEFAULT (uuid()), doc JSON DEFAULT ('{}'), bytes VARBINARY(8) DEFAULT X'00ff', fixed BINARY(16), options SET('a', 'b'),
  blank ENUM('', 'x'), face ENUM('😀', 'x'), address VARCHAR(39) DEFAULT 'NULL', place POINT
);
CREATE TABLE `Order` (a INT);
CREATE VIEW post_count AS SELECT author_id, COUNT(*) AS posts, MAX(score) AS best FROM post GROUP BY author_id;
CREATE TABLE gone (a INT);
CREATE VIEW broken AS SELECT * FROM gone;
DROP TABLE gone;
INSERT INTO author (email) VALUES ('ann@example.org');
INSERT INTO author (email, boss, mood, secret) VALUES ('bob@example.org', 1, 3, 7);
INSERT INTO post (author_id, slug) VALUES (1, 'first');
INSERT INTO line VALUES (1, 2, 'words');
INSERT INTO remark VALUES (1, 2, 1, 'ann@example.org');
INSERT INTO types VALUES (
  1, -128, 65535, -5, 1, 0, 2730, 2024, 0.1, 1e300, 12.30, 'ab', '😀', '2024-03-01', '04:05:06', '2024-03-01 04:05:06.789',
  '67e55044-10b1-426f-9247-bb680e5fe0c8', '{"a":[1]}', X'00ff', X'ff', 'a,b', '', 'x', '2001:db8::1', POINT(1, 2)
);
INSERT INTO types (id) VALUES (2);
INSERT INTO `Order` VALUES (1);

-- Names that Rust, the preludes or the derives have taken, and names that are no identifiers.
CREATE TABLE `option` (`type` BIGINT PRIMARY KEY, `self` BIGINT, `2fa` BIGINT, `first name` BIGINT, first_name BIGINT, `a``b\c` BIGINT, `_id` BIGINT, `?` BIGINT, `名前` BIGINT);
CREATE TABLE `order` (id INT AUTO_INCREMENT PRIMARY KEY, total BIGINT);
CREATE TABLE new_order (id BIGINT PRIMARY KEY, total BIGINT);
CREATE TABLE order_columns (`userId` BIGINT, `createdBy` BIGINT, `HTTPCode` BIGINT, `lastSeen` BIGINT);
CREATE TABLE `2024 sales` (`} fn main() {` BIGINT);
CREATE TABLE `пользователи` (`имя` BIGINT);
INSERT INTO `option` VALUES (1, 2, 3, 4, 5, 6, 7, 8, 9);
INSERT INTO `order` (total) VALUES (2);
INSERT INTO new_order VALUES (1, 2);
INSERT INTO order_columns VALUES (1, 2, 3, 4);
INSERT INTO `2024 sales` VALUES (1);
INSERT INTO `пользователи` VALUES (1);
