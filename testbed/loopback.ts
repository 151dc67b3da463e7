import { createSocket } from 'node:dgram';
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

/** Holds the UDP port of this number until the process ends, unless a process already does. */
async function claim(port: number): Promise<boolean> {
  const socket = createSocket('udp4').unref();
  try {
    await once(socket.bind(port, LOOPBACK), 'listening');
    return true;
  } catch {
    socket.close();
    return false;
  }
}

/**
 * A port for a child process, which stays free while its server is starting or being restarted. It lies below the range
 * that the kernel gives to outgoing connections, and the claim keeps it from test files that run at the same time.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 15_000 + Math.floor(Math.random() * 15_000);
    const probe = (await claim(port)) && (await listen(createServer(), port).catch(() => undefined));
    if (!probe) continue;
    await probe.close();
    return port;
  }
}
