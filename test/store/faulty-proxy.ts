import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

/** A status to answer with, `drop` to close the connection, or `cut` to close it half-way through the reply. */
export type Fault = number | 'drop' | 'cut';

/** Passes requests on to a loopback server. A planned fault strikes only after its request took effect. */
export async function startFaultyProxy(endpoint: string) {
  const target = new URL(endpoint);
  const planned: { method: RegExp; fault: Fault }[] = [];
  const server = createServer(async (incoming, outgoing) => {
    const { method = '', url: path, headers } = incoming;
    const forwarded = request({ host: target.hostname, port: target.port, method, path, headers });
    const [reply] = await once(incoming.pipe(forwarded), 'response');
    const body = await buffer(reply);
    const fault = planned[0]?.method.test(method) ? planned.shift()?.fault : undefined;
    if (fault === 'drop') outgoing.destroy();
    else if (typeof fault === 'number') outgoing.writeHead(fault).end();
    else if (fault === 'cut') {
      outgoing.writeHead(reply.statusCode, reply.headers);
      outgoing.write(body.subarray(0, body.length / 2), () => outgoing.destroy());
    } else outgoing.writeHead(reply.statusCode, reply.headers).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}${target.pathname}`,
    planned,
    stop() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
