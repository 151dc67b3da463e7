"""Multiprocess mode, as prometheus-flask-exporter documents it: the master serves the sum of its workers' series."""

import os

from prometheus_flask_exporter.multiprocess import GunicornPrometheusMetrics


def when_ready(_server):
    GunicornPrometheusMetrics.start_http_server_when_ready(int(os.environ["METRICS_PORT"]), host="127.0.0.1")


def child_exit(_server, worker):
    GunicornPrometheusMetrics.mark_process_dead_on_child_exit(worker.pid)
