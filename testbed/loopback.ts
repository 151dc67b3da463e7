import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';

export const LOOPBACK = '127.0.0.1';

export interface Listening {
  port: number;
  /** Also ends the open connections. */
  close: () => Promise<void>;
}

/** Starts a server on loopback, by default on a free port. */
export async function listen(server: Server, port = 0): Promise<Listening> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  await once(server.listen(port, LOOPBACK), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((closed) => {
        server.close(() => closed());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

const given = new Set<number>();

/**
 * A port for a child process. It lies below the range that the kernel gives to outgoing connections, so it stays free
 * while its server is being restarted.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 15_000 + Math.floor(Math.random() * 15_000);
    const probe = given.has(port) ? undefined : await listen(createServer(), port).catch(() => undefined);
    if (!probe) continue;
    given.add(port);
    await probe.close();
    return port;
  }
}
