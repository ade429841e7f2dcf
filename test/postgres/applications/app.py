# An application with one connection, which it never opens again.
import json
import os
from http.server import BaseHTTPRequestHandler, HTTPServer

import psycopg2

connection = psycopg2.connect(os.environ["DATABASE_URL"])


def run(sql):
    with connection, connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.description and cursor.fetchall()


class Users(BaseHTTPRequestHandler):
    def do_POST(self):
        run("INSERT INTO users (name) VALUES ('posted')")
        self.do_GET()

    def do_GET(self):
        users = [{"id": id, "name": name} for id, name in run("SELECT id, name FROM users")]
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"users": users, "pid": os.getpid()}).encode())


run("CREATE TABLE IF NOT EXISTS users (id serial PRIMARY KEY, name text)")
run("INSERT INTO users (name) VALUES ('admin')")
HTTPServer(("127.0.0.1", int(os.environ["PORT"])), Users).serve_forever()
