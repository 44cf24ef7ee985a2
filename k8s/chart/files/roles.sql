-- Run once by a superuser, with psql 15 or later. The owner migrates and prunes; services only read and append.
\getenv owner_password DATABASE_OWNER_PASSWORD
\getenv service_password DATABASE_PASSWORD
CREATE ROLE linkvet_owner LOGIN PASSWORD :'owner_password';
CREATE ROLE linkvet LOGIN PASSWORD :'service_password';
CREATE DATABASE linkvet OWNER linkvet_owner ENCODING 'UTF8' TEMPLATE template0;
