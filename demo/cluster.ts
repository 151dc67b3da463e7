/** `npm run demo:cluster`: the built operator on a real API server and a real Prometheus, until Ctrl-C. */
import { paint } from '../src/text/colour.js';
import { binary } from '../testbed/cluster/process.js';
import { Stage } from '../testbed/cluster/stage.js';
import { pause } from '../testbed/cluster/wait.js';

const SERIES = 'http_requests_total{service="gateway"}';
const PERIOD = 120;
const STARTUP_TIME = 3;

/** The example's defaults suit real days. These fit one into two minutes. */
const QUICKER = {
  arrivalRate: { query: `sum(rate(${SERIES}[3s]))` },
  scaling: { interval: '3s', headroom: '20%', scaleDownDelay: '10s', podStartupTime: `${STARTUP_TIME}s` },
};

const rateAt = (second: number): number => 500 - 400 * Math.cos((2 * Math.PI * second) / PERIOD);

console.log('Starting etcd, kube-apiserver, kube-controller-manager and Prometheus on loopback…');
const stage = await Stage.start({ startupTime: () => STARTUP_TIME });
stage.exporter.setRate(SERIES, rateAt(0));
await stage.install();
await stage.plane.kubectl('apply', '-f', 'examples/storefront.yaml');
await stage.plane.kubectl('patch', 'ta', 'storefront', '--type=merge', '-p', JSON.stringify({ spec: QUICKER }));
const operator = await stage.startOperator();

console.log(`
On Kubernetes ${await stage.plane.version()}, the operator is scaling examples/storefront.yaml, whose traffic rises and falls every ${PERIOD} s.
${paint('yellow', 'The servers are real. The traffic is a counter, and the pods run nothing: they only report ready.')}

In another terminal:

  export KUBECONFIG=${stage.plane.kubeconfig}
  ${binary('kubectl')} get ta,deployments

Prometheus is at ${stage.prometheus.url}. Ctrl-C stops everything.
`);

for (let second = 0; operator.alive; second++) {
  stage.exporter.setRate(SERIES, rateAt(second));
  await pause(1);
  const lines = operator.output.split('\n');
  operator.output = lines.pop()!;
  for (const line of lines.filter((each) => each.startsWith('{'))) {
    const { time, reason, msg } = JSON.parse(line) as { time: string; reason?: string; msg: string };
    if (reason) console.log(paint('dim', time.slice(11, 19)), reason.padEnd(10), msg);
  }
}
console.error(`The operator has exited. ${operator.output}`);
process.exit(1);
