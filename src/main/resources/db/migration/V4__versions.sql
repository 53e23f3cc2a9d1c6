-- Format 2. A key's current version stays in stored_object, so plain reads and listings never meet the others.
-- `age` is the negated serial number, so that both databases walk one ascending index from the newest version on.

alter table stored_object add column version_id uuid;
alter table stored_object add column age bigint default 0 not null;

-- Noncurrent versions, and all delete markers.
create table object_version (
    bucket      varchar not null,
    object_key  bytea not null,
    -- The nil UUID for the null version, whose version_id is absent if it was written before versioning was enabled.
    listed_id   uuid not null,
    version_id  uuid,
    age         bigint not null,
    marker      boolean not null,
    id          uuid not null,
    size        bigint not null,
    etag        varchar not null,
    modified    timestamp with time zone not null,
    parts       integer not null,
    metadata    varchar not null,
    pack        uuid,
    pack_offset integer not null,
    pack_crc    integer not null,
    sequence    bigint not null,
    -- The id comes first so that a search by key alone can only choose version_by_age.
    primary key (listed_id, bucket, object_key)
);
create index version_by_age on object_version (bucket, object_key, age);
create index version_by_owner on object_version (id);
create index version_by_pack on object_version (pack, pack_offset);

alter table bucket_usage add column noncurrent bigint default 0 not null;
alter table bucket_usage add column noncurrent_bytes bigint default 0 not null;
alter table bucket_usage add column markers bigint default 0 not null;
