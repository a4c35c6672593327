import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { pipeline } from 'node:stream';

export interface Cable {
  /** The broker's URL, through the cable. */
  url: string;
  /** Breaks every connection, and each new one until `mend`. */
  cut: () => void;
  mend: () => void;
}

/** A TCP proxy on loopback to an AMQP broker, for a real outage. It keeps no process alive. */
export async function cableTo(brokerUrl: string): Promise<Cable> {
  const url = new URL(brokerUrl);
  const broker = { host: url.hostname, port: Number(url.port || 5672) };
  const sockets = new Set<Socket>();
  let isCut = false;

  const server = createServer((socket) => {
    if (isCut) return void socket.destroy();
    sockets.add(socket);
    pipeline(socket, connect(broker), socket, () => sockets.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url: url.href,
    cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
    },
    mend() {
      isCut = false;
    },
  };
}
