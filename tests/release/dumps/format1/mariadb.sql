/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;
DROP TABLE IF EXISTS `camel_row`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `camel_row` (
  `type` varchar(255) NOT NULL,
  `line2OfText` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `camel_row` WRITE;
/*!40000 ALTER TABLE `camel_row` DISABLE KEYS */;
INSERT INTO `camel_row` VALUES ('onLeave','httpError2Xx');
/*!40000 ALTER TABLE `camel_row` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `http_log2_entry`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `http_log2_entry` (
  `type` varchar(255) NOT NULL,
  `line2_of_text` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `http_log2_entry` WRITE;
/*!40000 ALTER TABLE `http_log2_entry` DISABLE KEYS */;
INSERT INTO `http_log2_entry` VALUES ('OnLeave','HTTPError2Xx');
/*!40000 ALTER TABLE `http_log2_entry` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `kebab_row`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `kebab_row` (
  `type` varchar(255) NOT NULL,
  `line2-of-text` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `kebab_row` WRITE;
/*!40000 ALTER TABLE `kebab_row` DISABLE KEYS */;
INSERT INTO `kebab_row` VALUES ('on-leave','http-error2-xx');
/*!40000 ALTER TABLE `kebab_row` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `loud_kebab_row`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `loud_kebab_row` (
  `TYPE` varchar(255) NOT NULL,
  `LINE2-OF-TEXT` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `loud_kebab_row` WRITE;
/*!40000 ALTER TABLE `loud_kebab_row` DISABLE KEYS */;
INSERT INTO `loud_kebab_row` VALUES ('ON-LEAVE','HTTP-ERROR2-XX');
/*!40000 ALTER TABLE `loud_kebab_row` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `loud_snake_row`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `loud_snake_row` (
  `TYPE` varchar(255) NOT NULL,
  `LINE2_OF_TEXT` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `loud_snake_row` WRITE;
/*!40000 ALTER TABLE `loud_snake_row` DISABLE KEYS */;
INSERT INTO `loud_snake_row` VALUES ('ON_LEAVE','HTTP_ERROR2_XX');
/*!40000 ALTER TABLE `loud_snake_row` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `members`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `members` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `email` varchar(255) NOT NULL,
  `token` varbinary(255) DEFAULT NULL,
  `Full Name` varchar(80) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `email` (`email`),
  UNIQUE KEY `token` (`token`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `members` WRITE;
/*!40000 ALTER TABLE `members` DISABLE KEYS */;
INSERT INTO `members` VALUES (1,'1@example.com',0x00FF,'Member 1');
INSERT INTO `members` VALUES (2,'2@example.com',NULL,'Member 2');
INSERT INTO `members` VALUES (3,'3@example.com',NULL,'Member 3');
/*!40000 ALTER TABLE `members` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `membership`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `membership` (
  `club` varchar(255) NOT NULL,
  `member` bigint(20) NOT NULL,
  PRIMARY KEY (`club`,`member`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `membership` WRITE;
/*!40000 ALTER TABLE `membership` DISABLE KEYS */;
INSERT INTO `membership` VALUES ('chess',1);
INSERT INTO `membership` VALUES ('chess',2);
/*!40000 ALTER TABLE `membership` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_bool`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_bool` (
  `id` int(11) NOT NULL,
  `required` tinyint(1) NOT NULL,
  `optional` tinyint(1) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_bool` WRITE;
/*!40000 ALTER TABLE `of_bool` DISABLE KEYS */;
INSERT INTO `of_bool` VALUES (0,1,1);
INSERT INTO `of_bool` VALUES (1,0,0);
INSERT INTO `of_bool` VALUES (2,1,NULL);
/*!40000 ALTER TABLE `of_bool` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_bytes`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_bytes` (
  `id` int(11) NOT NULL,
  `required` longblob NOT NULL,
  `optional` longblob DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_bytes` WRITE;
/*!40000 ALTER TABLE `of_bytes` DISABLE KEYS */;
INSERT INTO `of_bytes` VALUES (0,0x74657874,0x74657874);
INSERT INTO `of_bytes` VALUES (1,'','');
INSERT INTO `of_bytes` VALUES (2,0x00,0x00);
INSERT INTO `of_bytes` VALUES (3,0x0000,0x0000);
INSERT INTO `of_bytes` VALUES (4,0x000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F202122232425262728292A2B2C2D2E2F303132333435363738393A3B3C3D3E3F404142434445464748494A4B4C4D4E4F505152535455565758595A5B5C5D5E5F606162636465666768696A6B6C6D6E6F707172737475767778797A7B7C7D7E7F808182838485868788898A8B8C8D8E8F909192939495969798999A9B9C9D9E9FA0A1A2A3A4A5A6A7A8A9AAABACADAEAFB0B1B2B3B4B5B6B7B8B9BABBBCBDBEBFC0C1C2C3C4C5C6C7C8C9CACBCCCDCECFD0D1D2D3D4D5D6D7D8D9DADBDCDDDEDFE0E1E2E3E4E5E6E7E8E9EAEBECEDEEEFF0F1F2F3F4F5F6F7F8F9FAFBFCFDFEFF,0x000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F202122232425262728292A2B2C2D2E2F303132333435363738393A3B3C3D3E3F404142434445464748494A4B4C4D4E4F505152535455565758595A5B5C5D5E5F606162636465666768696A6B6C6D6E6F707172737475767778797A7B7C7D7E7F808182838485868788898A8B8C8D8E8F909192939495969798999A9B9C9D9E9FA0A1A2A3A4A5A6A7A8A9AAABACADAEAFB0B1B2B3B4B5B6B7B8B9BABBBCBDBEBFC0C1C2C3C4C5C6C7C8C9CACBCCCDCECFD0D1D2D3D4D5D6D7D8D9DADBDCDDDEDFE0E1E2E3E4E5E6E7E8E9EAEBECEDEEEFF0F1F2F3F4F5F6F7F8F9FAFBFCFDFEFF);
INSERT INTO `of_bytes` VALUES (5,0x74657874,NULL);
/*!40000 ALTER TABLE `of_bytes` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_bytes_newtype`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_bytes_newtype` (
  `id` int(11) NOT NULL,
  `required` longblob NOT NULL,
  `optional` longblob DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_bytes_newtype` WRITE;
/*!40000 ALTER TABLE `of_bytes_newtype` DISABLE KEYS */;
INSERT INTO `of_bytes_newtype` VALUES (0,0x01FF,0x01FF);
INSERT INTO `of_bytes_newtype` VALUES (1,'','');
INSERT INTO `of_bytes_newtype` VALUES (2,0x01FF,NULL);
/*!40000 ALTER TABLE `of_bytes_newtype` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_date`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_date` (
  `id` int(11) NOT NULL,
  `required` date NOT NULL,
  `optional` date DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_date` WRITE;
/*!40000 ALTER TABLE `of_date` DISABLE KEYS */;
INSERT INTO `of_date` VALUES (0,'2024-02-29','2024-02-29');
INSERT INTO `of_date` VALUES (1,'1969-12-31','1969-12-31');
INSERT INTO `of_date` VALUES (2,'1582-10-10','1582-10-10');
INSERT INTO `of_date` VALUES (3,'0001-01-01','0001-01-01');
INSERT INTO `of_date` VALUES (4,'9999-12-31','9999-12-31');
INSERT INTO `of_date` VALUES (5,'2024-02-29',NULL);
/*!40000 ALTER TABLE `of_date` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_decimal`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_decimal` (
  `id` int(11) NOT NULL,
  `required` decimal(65,28) NOT NULL,
  `optional` decimal(65,28) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_decimal` WRITE;
/*!40000 ALTER TABLE `of_decimal` DISABLE KEYS */;
INSERT INTO `of_decimal` VALUES (0,-10.5000000000000000000000000000,-10.5000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (1,0.0000000000000000000000000000,0.0000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (2,25.0000000000000000000000000000,25.0000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (3,0.1000000000000000000000000000,0.1000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (4,999999999999.9990000000000000000000000000,999999999999.9990000000000000000000000000);
INSERT INTO `of_decimal` VALUES (5,0.0000000000000000000000000001,0.0000000000000000000000000001);
INSERT INTO `of_decimal` VALUES (6,9223372036854775807.0000000000000000000000000000,9223372036854775807.0000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (7,79228162514264337593543950335.0000000000000000000000000000,79228162514264337593543950335.0000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (8,-79228162514264337593543950335.0000000000000000000000000000,-79228162514264337593543950335.0000000000000000000000000000);
INSERT INTO `of_decimal` VALUES (9,0.3333333333333333333333333333,0.3333333333333333333333333333);
INSERT INTO `of_decimal` VALUES (10,-10.5000000000000000000000000000,NULL);
/*!40000 ALTER TABLE `of_decimal` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_enum`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_enum` (
  `id` int(11) NOT NULL,
  `required` varchar(255) NOT NULL,
  `optional` varchar(255) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_enum` WRITE;
/*!40000 ALTER TABLE `of_enum` DISABLE KEYS */;
INSERT INTO `of_enum` VALUES (0,'Active','Active');
INSERT INTO `of_enum` VALUES (1,'OnLeave','OnLeave');
INSERT INTO `of_enum` VALUES (2,'it\'s \\ \"odd\"','it\'s \\ \"odd\"');
INSERT INTO `of_enum` VALUES (3,'Active',NULL);
/*!40000 ALTER TABLE `of_enum` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_enum_newtype`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_enum_newtype` (
  `id` int(11) NOT NULL,
  `required` varchar(255) NOT NULL,
  `optional` varchar(255) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_enum_newtype` WRITE;
/*!40000 ALTER TABLE `of_enum_newtype` DISABLE KEYS */;
INSERT INTO `of_enum_newtype` VALUES (0,'light_rain','light_rain');
INSERT INTO `of_enum_newtype` VALUES (1,'it\'s \\ \"odd\"','it\'s \\ \"odd\"');
INSERT INTO `of_enum_newtype` VALUES (2,'light_rain',NULL);
/*!40000 ALTER TABLE `of_enum_newtype` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_f32`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_f32` (
  `id` int(11) NOT NULL,
  `required` float NOT NULL,
  `optional` float DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_f32` WRITE;
/*!40000 ALTER TABLE `of_f32` DISABLE KEYS */;
INSERT INTO `of_f32` VALUES (0,0.1,0.1);
INSERT INTO `of_f32` VALUES (1,0,0);
INSERT INTO `of_f32` VALUES (2,-1.5,-1.5);
INSERT INTO `of_f32` VALUES (3,3.40282e38,3.40282e38);
INSERT INTO `of_f32` VALUES (4,1.4013e-45,1.4013e-45);
INSERT INTO `of_f32` VALUES (5,0.1,NULL);
/*!40000 ALTER TABLE `of_f32` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_f64`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_f64` (
  `id` int(11) NOT NULL,
  `required` double NOT NULL,
  `optional` double DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_f64` WRITE;
/*!40000 ALTER TABLE `of_f64` DISABLE KEYS */;
INSERT INTO `of_f64` VALUES (0,0.1,0.1);
INSERT INTO `of_f64` VALUES (1,0,0);
INSERT INTO `of_f64` VALUES (2,-1.5,-1.5);
INSERT INTO `of_f64` VALUES (3,3,3);
INSERT INTO `of_f64` VALUES (4,0.30000000000000004,0.30000000000000004);
INSERT INTO `of_f64` VALUES (5,1.7976931348623157e308,1.7976931348623157e308);
INSERT INTO `of_f64` VALUES (6,-1.7976931348623157e308,-1.7976931348623157e308);
INSERT INTO `of_f64` VALUES (7,2.2250738585072014e-308,2.2250738585072014e-308);
INSERT INTO `of_f64` VALUES (8,5e-324,5e-324);
INSERT INTO `of_f64` VALUES (9,0.1,NULL);
/*!40000 ALTER TABLE `of_f64` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_i16`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_i16` (
  `id` int(11) NOT NULL,
  `required` smallint(6) NOT NULL,
  `optional` smallint(6) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_i16` WRITE;
/*!40000 ALTER TABLE `of_i16` DISABLE KEYS */;
INSERT INTO `of_i16` VALUES (0,7,7);
INSERT INTO `of_i16` VALUES (1,0,0);
INSERT INTO `of_i16` VALUES (2,-32768,-32768);
INSERT INTO `of_i16` VALUES (3,32767,32767);
INSERT INTO `of_i16` VALUES (4,7,NULL);
/*!40000 ALTER TABLE `of_i16` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_i32`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_i32` (
  `id` int(11) NOT NULL,
  `required` int(11) NOT NULL,
  `optional` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_i32` WRITE;
/*!40000 ALTER TABLE `of_i32` DISABLE KEYS */;
INSERT INTO `of_i32` VALUES (0,7,7);
INSERT INTO `of_i32` VALUES (1,0,0);
INSERT INTO `of_i32` VALUES (2,-2147483648,-2147483648);
INSERT INTO `of_i32` VALUES (3,2147483647,2147483647);
INSERT INTO `of_i32` VALUES (4,7,NULL);
/*!40000 ALTER TABLE `of_i32` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_i64`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_i64` (
  `id` int(11) NOT NULL,
  `required` bigint(20) NOT NULL,
  `optional` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_i64` WRITE;
/*!40000 ALTER TABLE `of_i64` DISABLE KEYS */;
INSERT INTO `of_i64` VALUES (0,7,7);
INSERT INTO `of_i64` VALUES (1,0,0);
INSERT INTO `of_i64` VALUES (2,-9223372036854775808,-9223372036854775808);
INSERT INTO `of_i64` VALUES (3,9223372036854775807,9223372036854775807);
INSERT INTO `of_i64` VALUES (4,9223372036854775806,9223372036854775806);
INSERT INTO `of_i64` VALUES (5,7,NULL);
/*!40000 ALTER TABLE `of_i64` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_i8`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_i8` (
  `id` int(11) NOT NULL,
  `required` tinyint(4) NOT NULL,
  `optional` tinyint(4) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_i8` WRITE;
/*!40000 ALTER TABLE `of_i8` DISABLE KEYS */;
INSERT INTO `of_i8` VALUES (0,7,7);
INSERT INTO `of_i8` VALUES (1,0,0);
INSERT INTO `of_i8` VALUES (2,-128,-128);
INSERT INTO `of_i8` VALUES (3,127,127);
INSERT INTO `of_i8` VALUES (4,7,NULL);
/*!40000 ALTER TABLE `of_i8` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_instant`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_instant` (
  `id` int(11) NOT NULL,
  `required` datetime(6) NOT NULL,
  `optional` datetime(6) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_instant` WRITE;
/*!40000 ALTER TABLE `of_instant` DISABLE KEYS */;
INSERT INTO `of_instant` VALUES (0,'2024-03-10 07:00:00.000000','2024-03-10 07:00:00.000000');
INSERT INTO `of_instant` VALUES (1,'1969-12-31 23:59:59.500000','1969-12-31 23:59:59.500000');
INSERT INTO `of_instant` VALUES (2,'0001-01-01 00:00:00.000000','0001-01-01 00:00:00.000000');
INSERT INTO `of_instant` VALUES (3,'9999-12-31 23:59:59.999999','9999-12-31 23:59:59.999999');
INSERT INTO `of_instant` VALUES (4,'2024-03-10 07:00:00.000000',NULL);
/*!40000 ALTER TABLE `of_instant` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_integer_newtype`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_integer_newtype` (
  `id` int(11) NOT NULL,
  `required` bigint(20) NOT NULL,
  `optional` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_integer_newtype` WRITE;
/*!40000 ALTER TABLE `of_integer_newtype` DISABLE KEYS */;
INSERT INTO `of_integer_newtype` VALUES (0,7,7);
INSERT INTO `of_integer_newtype` VALUES (1,-9223372036854775808,-9223372036854775808);
INSERT INTO `of_integer_newtype` VALUES (2,7,NULL);
/*!40000 ALTER TABLE `of_integer_newtype` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_json`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_json` (
  `id` int(11) NOT NULL,
  `required` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL CHECK (json_valid(`required`)),
  `optional` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(`optional`)),
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_json` WRITE;
/*!40000 ALTER TABLE `of_json` DISABLE KEYS */;
INSERT INTO `of_json` VALUES (0,'{\"a\":{\"é😀\":\"\'\\\"\\\\\\n\"},\"b\":[1,1.5,null]}','{\"a\":{\"é😀\":\"\'\\\"\\\\\\n\"},\"b\":[1,1.5,null]}');
INSERT INTO `of_json` VALUES (1,'null','null');
INSERT INTO `of_json` VALUES (2,'true','true');
INSERT INTO `of_json` VALUES (3,'7','7');
INSERT INTO `of_json` VALUES (4,'\"7\"','\"7\"');
INSERT INTO `of_json` VALUES (5,'{}','{}');
INSERT INTO `of_json` VALUES (6,'[]','[]');
INSERT INTO `of_json` VALUES (7,'[1.0,10000000000000000.0,0.1,18446744073709551615,-9223372036854775808]','[1.0,10000000000000000.0,0.1,18446744073709551615,-9223372036854775808]');
INSERT INTO `of_json` VALUES (8,'{\"a\":{\"é😀\":\"\'\\\"\\\\\\n\"},\"b\":[1,1.5,null]}',NULL);
/*!40000 ALTER TABLE `of_json` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_native_enum`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_native_enum` (
  `id` int(11) NOT NULL,
  `required` varchar(255) NOT NULL,
  `optional` varchar(255) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_native_enum` WRITE;
/*!40000 ALTER TABLE `of_native_enum` DISABLE KEYS */;
INSERT INTO `of_native_enum` VALUES (0,'sunny','sunny');
INSERT INTO `of_native_enum` VALUES (1,'light_rain','light_rain');
INSERT INTO `of_native_enum` VALUES (2,'it\'s \\ \"odd\"','it\'s \\ \"odd\"');
INSERT INTO `of_native_enum` VALUES (3,'sunny',NULL);
/*!40000 ALTER TABLE `of_native_enum` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_numbered_enum`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_numbered_enum` (
  `id` int(11) NOT NULL,
  `required` varchar(255) NOT NULL,
  `optional` varchar(255) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_numbered_enum` WRITE;
/*!40000 ALTER TABLE `of_numbered_enum` DISABLE KEYS */;
INSERT INTO `of_numbered_enum` VALUES (0,'Low','Low');
INSERT INTO `of_numbered_enum` VALUES (1,'High','High');
INSERT INTO `of_numbered_enum` VALUES (2,'Low',NULL);
/*!40000 ALTER TABLE `of_numbered_enum` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_string`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_string` (
  `id` int(11) NOT NULL,
  `required` longtext NOT NULL,
  `optional` longtext DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_string` WRITE;
/*!40000 ALTER TABLE `of_string` DISABLE KEYS */;
INSERT INTO `of_string` VALUES (0,'Ann','Ann');
INSERT INTO `of_string` VALUES (1,'ann','ann');
INSERT INTO `of_string` VALUES (2,'Ann ','Ann ');
INSERT INTO `of_string` VALUES (3,'','');
INSERT INTO `of_string` VALUES (4,'007','007');
INSERT INTO `of_string` VALUES (5,'NULL','NULL');
INSERT INTO `of_string` VALUES (6,'é😀漢','é😀漢');
INSERT INTO `of_string` VALUES (7,'\'\"\\{},%_?$1','\'\"\\{},%_?$1');
INSERT INTO `of_string` VALUES (8,'a\nb	c','a\nb	c');
INSERT INTO `of_string` VALUES (9,'long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ','long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ');
INSERT INTO `of_string` VALUES (10,'a\0b','a\0b');
INSERT INTO `of_string` VALUES (11,'Ann',NULL);
/*!40000 ALTER TABLE `of_string` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_text_newtype`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_text_newtype` (
  `id` int(11) NOT NULL,
  `required` longtext NOT NULL,
  `optional` longtext DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_text_newtype` WRITE;
/*!40000 ALTER TABLE `of_text_newtype` DISABLE KEYS */;
INSERT INTO `of_text_newtype` VALUES (0,'ann@example.com','ann@example.com');
INSERT INTO `of_text_newtype` VALUES (1,'','');
INSERT INTO `of_text_newtype` VALUES (2,'ann@example.com',NULL);
/*!40000 ALTER TABLE `of_text_newtype` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_time`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_time` (
  `id` int(11) NOT NULL,
  `required` time(6) NOT NULL,
  `optional` time(6) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_time` WRITE;
/*!40000 ALTER TABLE `of_time` DISABLE KEYS */;
INSERT INTO `of_time` VALUES (0,'04:05:06.000000','04:05:06.000000');
INSERT INTO `of_time` VALUES (1,'00:00:00.000000','00:00:00.000000');
INSERT INTO `of_time` VALUES (2,'04:05:06.500000','04:05:06.500000');
INSERT INTO `of_time` VALUES (3,'04:05:06.000120','04:05:06.000120');
INSERT INTO `of_time` VALUES (4,'23:59:59.999999','23:59:59.999999');
INSERT INTO `of_time` VALUES (5,'04:05:06.000000',NULL);
/*!40000 ALTER TABLE `of_time` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_timestamp`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_timestamp` (
  `id` int(11) NOT NULL,
  `required` datetime(6) NOT NULL,
  `optional` datetime(6) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_timestamp` WRITE;
/*!40000 ALTER TABLE `of_timestamp` DISABLE KEYS */;
INSERT INTO `of_timestamp` VALUES (0,'2024-03-01 04:05:06.000000','2024-03-01 04:05:06.000000');
INSERT INTO `of_timestamp` VALUES (1,'1969-12-31 23:59:59.500000','1969-12-31 23:59:59.500000');
INSERT INTO `of_timestamp` VALUES (2,'0001-01-01 00:00:00.000000','0001-01-01 00:00:00.000000');
INSERT INTO `of_timestamp` VALUES (3,'9999-12-31 23:59:59.999999','9999-12-31 23:59:59.999999');
INSERT INTO `of_timestamp` VALUES (4,'2024-03-01 04:05:06.000000',NULL);
/*!40000 ALTER TABLE `of_timestamp` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_u16`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_u16` (
  `id` int(11) NOT NULL,
  `required` smallint(5) unsigned NOT NULL,
  `optional` smallint(5) unsigned DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_u16` WRITE;
/*!40000 ALTER TABLE `of_u16` DISABLE KEYS */;
INSERT INTO `of_u16` VALUES (0,7,7);
INSERT INTO `of_u16` VALUES (1,0,0);
INSERT INTO `of_u16` VALUES (2,65535,65535);
INSERT INTO `of_u16` VALUES (3,7,NULL);
/*!40000 ALTER TABLE `of_u16` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_u32`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_u32` (
  `id` int(11) NOT NULL,
  `required` int(10) unsigned NOT NULL,
  `optional` int(10) unsigned DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_u32` WRITE;
/*!40000 ALTER TABLE `of_u32` DISABLE KEYS */;
INSERT INTO `of_u32` VALUES (0,7,7);
INSERT INTO `of_u32` VALUES (1,0,0);
INSERT INTO `of_u32` VALUES (2,4294967295,4294967295);
INSERT INTO `of_u32` VALUES (3,7,NULL);
/*!40000 ALTER TABLE `of_u32` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_u64`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_u64` (
  `id` int(11) NOT NULL,
  `required` bigint(20) unsigned NOT NULL,
  `optional` bigint(20) unsigned DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_u64` WRITE;
/*!40000 ALTER TABLE `of_u64` DISABLE KEYS */;
INSERT INTO `of_u64` VALUES (0,7,7);
INSERT INTO `of_u64` VALUES (1,0,0);
INSERT INTO `of_u64` VALUES (2,9223372036854775807,9223372036854775807);
INSERT INTO `of_u64` VALUES (3,18446744073709551615,18446744073709551615);
INSERT INTO `of_u64` VALUES (4,7,NULL);
/*!40000 ALTER TABLE `of_u64` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_u8`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_u8` (
  `id` int(11) NOT NULL,
  `required` tinyint(3) unsigned NOT NULL,
  `optional` tinyint(3) unsigned DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_u8` WRITE;
/*!40000 ALTER TABLE `of_u8` DISABLE KEYS */;
INSERT INTO `of_u8` VALUES (0,7,7);
INSERT INTO `of_u8` VALUES (1,0,0);
INSERT INTO `of_u8` VALUES (2,255,255);
INSERT INTO `of_u8` VALUES (3,7,NULL);
/*!40000 ALTER TABLE `of_u8` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `of_uuid`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `of_uuid` (
  `id` int(11) NOT NULL,
  `required` char(36) NOT NULL,
  `optional` char(36) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `of_uuid` WRITE;
/*!40000 ALTER TABLE `of_uuid` DISABLE KEYS */;
INSERT INTO `of_uuid` VALUES (0,'67e55044-10b1-426f-9247-bb680e5fe0c8','67e55044-10b1-426f-9247-bb680e5fe0c8');
INSERT INTO `of_uuid` VALUES (1,'00000000-0000-0000-0000-000000000000','00000000-0000-0000-0000-000000000000');
INSERT INTO `of_uuid` VALUES (2,'ffffffff-ffff-ffff-ffff-ffffffffffff','ffffffff-ffff-ffff-ffff-ffffffffffff');
INSERT INTO `of_uuid` VALUES (3,'67e55044-10b1-426f-9247-bb680e5fe0c8',NULL);
/*!40000 ALTER TABLE `of_uuid` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `order`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `order` (
  `type` varchar(255) NOT NULL,
  `line2_of_text` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `order` WRITE;
/*!40000 ALTER TABLE `order` DISABLE KEYS */;
INSERT INTO `order` VALUES ('onleave','httperror2xx');
/*!40000 ALTER TABLE `order` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `pascal_row`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `pascal_row` (
  `Type` varchar(255) NOT NULL,
  `Line2OfText` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `pascal_row` WRITE;
/*!40000 ALTER TABLE `pascal_row` DISABLE KEYS */;
INSERT INTO `pascal_row` VALUES ('OnLeave','HttpError2Xx');
/*!40000 ALTER TABLE `pascal_row` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `snake_row`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `snake_row` (
  `type` varchar(255) NOT NULL,
  `line2_of_text` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `snake_row` WRITE;
/*!40000 ALTER TABLE `snake_row` DISABLE KEYS */;
INSERT INTO `snake_row` VALUES ('on_leave','http_error2_xx');
/*!40000 ALTER TABLE `snake_row` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `upper_abc`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `upper_abc` (
  `TYPE` varchar(255) NOT NULL,
  `LINE2_OF_TEXT` varchar(255) NOT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `upper_abc` WRITE;
/*!40000 ALTER TABLE `upper_abc` DISABLE KEYS */;
INSERT INTO `upper_abc` VALUES ('ONLEAVE','HTTPERROR2XX');
/*!40000 ALTER TABLE `upper_abc` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `visit`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `visit` (
  `id` char(36) NOT NULL DEFAULT uuid(),
  `at` datetime(6) NOT NULL DEFAULT utc_timestamp(6),
  `door` int(11) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;
LOCK TABLES `visit` WRITE;
/*!40000 ALTER TABLE `visit` DISABLE KEYS */;
INSERT INTO `visit` VALUES ('00000000-0000-0000-0000-000000000007','2020-03-01 04:05:06.000000',1);
/*!40000 ALTER TABLE `visit` ENABLE KEYS */;
UNLOCK TABLES;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;
/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;
