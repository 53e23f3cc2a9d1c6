-- Format 2. Gateways of release 1 may still be running, so every new column has a default that suits their rows.
-- H2 commits each statement by itself; after a kill its file is not trusted, and this runs again on an older or empty one.

alter table bucket add column id uuid;

alter table stored_object add column pack uuid;
alter table stored_object add column pack_offset integer default 0 not null;
alter table stored_object add column pack_crc integer default 0 not null;
alter table stored_object add column sequence bigint default 0 not null;
create index object_by_pack on stored_object (pack, pack_offset);

alter table stored_blob add column packed boolean default false not null;
create index blob_by_size on stored_blob (bucket, packed, part, size);

alter table spread add column packs boolean default false not null;

create table pack (
    id      uuid primary key,
    bucket  varchar not null,
    sealed  boolean not null,
    members integer not null,
    bytes   bigint not null,
    written timestamp with time zone not null
);
create index pack_by_size on pack (bucket, sealed, bytes);

-- Derived from stored_object.
create table pack_usage (
    pack    uuid primary key,
    members bigint not null,
    bytes   bigint not null,
    shrunk  timestamp with time zone
);

create table ending (
    owner      uuid primary key,
    bucket     varchar not null,
    object_key bytea not null
);
