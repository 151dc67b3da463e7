import { afterEach, expect, it, vi } from 'vitest';
import { Connection } from '../../src/kube/connection.js';
import { LOOPBACK } from '../../testbed/loopback.js';
import { saved } from '../support/files.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

function kubeconfig(user, server = `https://${LOOPBACK}:1`) {
  const config = {
    'current-context': 'c',
    clusters: [{ name: 'c', cluster: { server, 'insecure-skip-tls-verify': true } }],
    users: [{ name: 'u', user }],
    contexts: [{ name: 'c', context: { cluster: 'c', user: 'u' } }],
  };
  return saved('kubeconfig', JSON.stringify(config));
}

it('gives up on a plugin that waits for a sign-in with no terminal', async () => {
  vi.useFakeTimers();
  const exec = { command: process.execPath, args: ['-e', 'setTimeout(() => {}, 30_000)'], interactiveMode: 'Never' };
  const credentials = new Connection(kubeconfig({ exec })).credentials();
  vi.advanceTimersByTime(120_000);
  await expect(credentials).rejects.toThrow('did not finish within 2 minutes');
});

it("takes a new token from the kubeconfig, but none that is another server's", async () => {
  const connection = new Connection(kubeconfig({ token: 'first' }));
  const tokenAfter = async (...change) => {
    kubeconfig(...change);
    connection.forgetCredentials();
    return (await connection.credentials()).headers.Authorization;
  };
  expect(await tokenAfter({ token: 'second' })).toBe('Bearer second');
  expect(await tokenAfter({ token: 'foreign' }, `https://${LOOPBACK}:2`)).toBe('Bearer second');
});

it('sends a token over plain HTTP to a cluster that is marked as insecure', async () => {
  const { headers } = await new Connection(kubeconfig({ token: 'token' }, `http://${LOOPBACK}:1`)).credentials();
  expect(headers.Authorization).toBe('Bearer token');
});

it("finds a pod's API server at an IPv6 address", () => {
  vi.stubEnv('KUBECONFIG', '/no/such/file')
    .stubEnv('KUBERNETES_SERVICE_HOST', '::1')
    .stubEnv('KUBERNETES_SERVICE_PORT', '6443');
  expect(new Connection().server).toBe('https://[::1]:6443');
});

it('names a context that is not there', () => {
  expect(() => new Connection(kubeconfig({}), 'gone')).toThrow('has no context "gone"');
});
