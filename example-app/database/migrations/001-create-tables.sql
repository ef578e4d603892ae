-- Rows have the shape of head. Nothing here knows what older versions looked like.

create table customers (
  id text primary key,
  object text not null default 'customer',
  email text not null,
  first_name text not null,
  last_name text not null,
  created_at timestamptz not null default clock_timestamp()
);

create table charges (
  id text primary key,
  object text not null default 'charge',
  customer text not null references customers,
  currency text not null,
  line_items jsonb not null,
  amount integer not null,
  amount_refunded integer not null default 0 check (amount_refunded <= amount),
  status text generated always as (
    case amount_refunded when 0 then 'succeeded' when amount then 'refunded' else 'partially_refunded' end
  ) stored,
  created_at timestamptz not null default clock_timestamp()
);

create table refunds (
  id text primary key,
  object text not null default 'refund',
  charge text not null references charges,
  amount integer not null,
  created_at timestamptz not null default clock_timestamp()
);

create table events (
  position bigint generated always as identity primary key,
  version text not null,
  payload jsonb not null
);

create table api_keys (
  name text primary key,
  secret_sha256 text not null unique,
  pinned_version text not null
);
