// An Express service under express-prom-bundle, which waits 40ms and then calls `stock` twice, in turn.
// Usage: cart.cjs PORT STOCK_PORT
const { setTimeout } = require('node:timers/promises');

const [port, stockPort] = process.argv.slice(2).map(Number);
const app = require('express')();
app.use(require('express-prom-bundle')({ includeMethod: true, includePath: true }));
app.get('/healthz', (_request, response) => response.end());
app.get('/cart/:id', async (_request, response) => {
  await setTimeout(40);
  const stock = async () => (await fetch(`http://127.0.0.1:${stockPort}/stock`)).json();
  response.json([await stock(), await stock()]);
});
app.listen(port, '127.0.0.1');
