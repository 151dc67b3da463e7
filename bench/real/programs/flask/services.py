"""Two Flask services, instrumented by prometheus-flask-exporter at its defaults. `web` calls `api` once a request."""

import os
import time
from http.client import HTTPConnection

from flask import Flask
from prometheus_flask_exporter.multiprocess import GunicornPrometheusMetrics

WAIT = 0.060
# Flask, gunicorn and the instrumentation bring this to about 3 ms.
WORK = 0.0012
CALL_TIMEOUT = 5


def instrumented():
    app = Flask(__name__)
    GunicornPrometheusMetrics(app)
    return app


def api():
    app = instrumented()

    @app.get("/stock")
    def stock():
        done = time.thread_time() + WORK
        while time.thread_time() < done:
            pass
        time.sleep(WAIT)
        return {"stock": 7}

    return app


def web():
    app = instrumented()

    @app.get("/product")
    def product():
        connection = HTTPConnection("127.0.0.1", int(os.environ["API_PORT"]), timeout=CALL_TIMEOUT)
        try:
            connection.request("GET", "/stock")
            response = connection.getresponse()
            return response.read(), response.status
        except OSError as error:
            return str(error), 504
        finally:
            connection.close()

    return app
