CREATE TABLE settings (tax int NOT NULL);
INSERT INTO settings VALUES (20);
CREATE TABLE products (name text PRIMARY KEY, price int NOT NULL);
INSERT INTO products SELECT 'item' || n, 100 * (n % 50) FROM generate_series(1, 50000) n;
CREATE TABLE accounts (id serial PRIMARY KEY, name text NOT NULL DEFAULT 'nobody');
CREATE TABLE orders (account int REFERENCES accounts ON DELETE CASCADE, product text REFERENCES products);
