alter table tally add column best bigint default 0 not null;
alter table tally add column cross_zone bigint default 0 not null;
