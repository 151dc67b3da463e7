// An Express service under OpenTelemetry at its defaults, which calls `cart` once for each request.
// Usage: web.cjs PORT METRICS_PORT CART_PORT
const [port, metricsPort, cartPort] = process.argv.slice(2).map(Number);
const { PrometheusExporter } = require('@opentelemetry/exporter-prometheus');
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { MeterProvider } = require('@opentelemetry/sdk-metrics');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

// Spans are exported nowhere, but the route reaches the metrics through their context.
new NodeTracerProvider().register();
registerInstrumentations({
  instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()],
  meterProvider: new MeterProvider({ readers: [new PrometheusExporter({ host: '127.0.0.1', port: metricsPort })] }),
});

require('node:http');
const app = require('express')();
app.get('/healthz', (_request, response) => response.end());
app.get('/product/:id', async (request, response) => {
  const reply = await fetch(`http://127.0.0.1:${cartPort}/cart/${request.params.id}`);
  response.status(reply.status).send(await reply.text());
});
app.listen(port, '127.0.0.1');
