alter table bucket add column configuration varchar default '{}' not null;
