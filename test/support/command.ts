import { TIERSCALE } from '../../testbed/cluster/operator.js';
import { execute } from '../../testbed/cluster/process.js';

/** Runs the built command line. It never finds a kubeconfig that it was not given. */
export function tierscale(args, input = '', env = {}) {
  return execute(process.execPath, [TIERSCALE, ...args], input, {
    PATH: process.env.PATH,
    HOME: '/nonexistent',
    ...env,
  });
}
