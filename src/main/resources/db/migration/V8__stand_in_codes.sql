alter table stored_blob add column stand_in boolean default false not null;
alter table spread add column stand_in boolean default false not null;
