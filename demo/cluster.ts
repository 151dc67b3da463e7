/** `npm run demo:cluster`: a cluster on which to follow docs/getting-started.md, with the built operator, until Ctrl-C. */
import { paint } from '../src/text/colour.js';
import { DemoShop } from '../testbed/cluster/demo-shop.js';
import { pause } from '../testbed/cluster/wait.js';
import { LOOPBACK } from '../testbed/loopback.js';

console.log('Starting etcd, kube-apiserver, kube-controller-manager and Prometheus on loopback…');
const { stage, shell } = await DemoShop.open();
await stage.install();
const operator = await stage.startOperator();

console.log(`
Kubernetes ${await stage.plane.version()} and the operator are running. The namespace "shop" has four Deployments, and three hours of metrics.
${paint('yellow', 'The servers are real. The pods run nothing: their requests are simulated, and their HPAs do not act.')}

In another terminal, paste these lines. Then follow docs/getting-started.md.

  export KUBECONFIG=${shell.KUBECONFIG} PROMETHEUS=${shell.PROMETHEUS} PATH=${shell.programs}:$PATH
  export METRICS=http://${LOOPBACK}:${operator.port}/metrics
  tierscale init web -n shop --prometheus-url $PROMETHEUS

The operator's Events will appear below. Ctrl-C stops everything.
`);

while (operator.alive) {
  await pause(1);
  const lines = operator.output.split('\n');
  operator.output = lines.pop()!;
  for (const line of lines.filter((each) => each.startsWith('{'))) {
    const { time, reason, msg } = JSON.parse(line) as { time: string; reason?: string; msg: string };
    if (reason) console.log(paint('dim', time.slice(11, 19)), reason.padEnd(11), msg);
  }
}
console.error(`The operator has exited. ${operator.output}`);
process.exit(1);
