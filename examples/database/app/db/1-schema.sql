CREATE TABLE customers (
  id serial PRIMARY KEY,
  name text NOT NULL,
  email text NOT NULL UNIQUE,
  password_hash text NOT NULL
);

CREATE TABLE sessions (
  token uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  customer_id int NOT NULL REFERENCES customers
);

CREATE TABLE teas (
  name text PRIMARY KEY,
  price int NOT NULL,
  stock int NOT NULL CHECK (stock >= 0)
);

CREATE TABLE orders (
  id serial PRIMARY KEY,
  customer_id int NOT NULL REFERENCES customers,
  tea text NOT NULL REFERENCES teas,
  packs int NOT NULL CHECK (packs > 0),
  total int NOT NULL
);

-- The queue of the background job. A row is deleted once its mail has been sent.
CREATE TABLE confirmations (
  order_id int PRIMARY KEY REFERENCES orders,
  attempts int NOT NULL DEFAULT 0,
  due_at timestamptz NOT NULL DEFAULT now()
);
