INSERT INTO teas (name, price, stock) VALUES ('Assam', 4, 10), ('Sencha', 6, 5);
