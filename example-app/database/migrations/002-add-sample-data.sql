insert into api_keys (name, secret_sha256, pinned_version) values
  ('Old shop', encode(sha256('key_old'), 'hex'), '2023-03-01'),
  ('New shop', encode(sha256('key_new'), 'hex'), '2025-06-01');

insert into customers (id, email, first_name, last_name) values
  ('cus_ada', 'ada@example.com', 'Ada', 'Lovelace');

insert into charges (id, customer, currency, line_items, amount, amount_refunded) values
  ('ch_cards', 'cus_ada', 'usd', '[{"description": "Punched cards", "quantity": 4, "unit_amount": 500}]', 2000, 500);

insert into refunds (id, charge, amount) values
  ('re_cards', 'ch_cards', 500);

insert into events (version, payload)
select '2025-06-01', jsonb_build_object(
  'id', id, 'object', 'event', 'type', data->>'object' || '.created', 'data', data, 'created_at', data->'created_at'
)
from (
  select 'evt_ada' as id, to_jsonb(customers) as data from customers
  union all select 'evt_cards', to_jsonb(charges) || '{"amount_refunded": 0, "status": "succeeded"}' from charges
  union all select 'evt_refund', to_jsonb(refunds) from refunds
) as created;
