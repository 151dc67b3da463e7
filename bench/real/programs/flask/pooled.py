"""An `api` that holds a pool of connections to Postgres, for the `web` of services.py to call."""

import itertools
import os
import queue
import threading
import time

import psycopg2

from services import instrumented

QUERY_TIME = 0.2
HICCUP_DELAY = 0.47
HICCUP_FAILS_ONE_IN = 10


def connect():
    connection = psycopg2.connect(
        host="127.0.0.1", port=os.environ["DATABASE_PORT"], user="postgres", sslmode="disable", gssencmode="disable"
    )
    connection.autocommit = True
    return connection


class Pool:
    """Opens all its connections or none, and keeps them. Until it has, each call tries again."""

    def __init__(self, size):
        self.size = size
        self.idle = queue.Queue()
        self.opening = threading.Lock()
        self.is_open = False

    def open(self):
        with self.opening:
            if self.is_open:
                return True
            connections = []
            try:
                while len(connections) < self.size:
                    connections.append(connect())
            except psycopg2.OperationalError:
                for connection in connections:
                    connection.close()
                return False
            for connection in connections:
                self.idle.put(connection)
            self.is_open = True
            return True

    def execute(self, statement, values):
        connection = self.idle.get()
        try:
            with connection.cursor() as cursor:
                cursor.execute(statement, values)
        finally:
            self.idle.put(connection)


def api():
    app = instrumented()
    pool = Pool(int(os.environ["POOL_SIZE"]))
    pool.open()
    calls_in_hiccup = itertools.count(1)

    @app.get("/stock")
    def stock():
        if not pool.open():
            return "the database refuses more connections", 500
        if os.path.exists(os.environ["HICCUP_FILE"]):
            time.sleep(HICCUP_DELAY)
            if next(calls_in_hiccup) % HICCUP_FAILS_ONE_IN == 0:
                return "hiccup", 500
        pool.execute("SELECT pg_sleep(%s)", [QUERY_TIME])
        return {"stock": 7}

    return app
