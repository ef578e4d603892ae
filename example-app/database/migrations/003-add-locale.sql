-- Customers from before 2026-12-21 get the default, as those do that older clients create.

alter table customers add column locale text not null default 'en';
