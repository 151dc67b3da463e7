"""A Flask service under prometheus-flask-exporter at its defaults, whose calls wait 60ms."""

import time

from flask import Flask
from prometheus_flask_exporter import PrometheusMetrics

app = Flask(__name__)
PrometheusMetrics(app)


@app.get("/healthz")
def healthz():
    return ""


@app.get("/stock")
def stock():
    time.sleep(0.060)
    return {"stock": 7}
