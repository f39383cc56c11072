import { once } from 'node:events';
import { createServer, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Azurite } from '../support/azurite.js';

/** `drop` loses the request; `drop-reply` lets storage do the work, and loses its answer. */
export type Fault = 500 | 503 | 'drop' | 'drop-reply';

/** Stands before Azurite's three services on loopback. Set `decide` to make requests fail. */
export async function startFaultProxy(azurite: Azurite) {
  const servers = [];
  const proxy = {
    connectionString: azurite.connectionString,
    decide: (_request: { method: string; url: string; service: string }): Fault | undefined => undefined,
    /** The size in bytes of every message that was put on a queue. */
    messageSizes: [] as number[],
    stop() {
      for (const server of servers) server.close().closeAllConnections();
    },
  };

  for (const service of ['blob', 'queue', 'table']) {
    const target = new URL(azurite[`${service}Endpoint`]);
    const server = createServer({ keepAliveTimeout: 0 }, (incoming, outgoing) => {
      const { method, url, headers } = incoming;
      if (service === 'queue' && method === 'POST')
        proxy.messageSizes.push(Number(headers['content-length']));
      const fault = proxy.decide({ method, url, service });
      if (fault === 'drop') return outgoing.destroy();
      if (typeof fault === 'number')
        return incoming.resume().on('end', () => refuse(outgoing, service, fault));
      const options = { host: target.hostname, port: target.port, method, path: url, headers };
      const forwarded = request(options, (reply) => {
        if (fault === 'drop-reply') reply.resume().on('end', () => outgoing.destroy());
        else reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
      });
      incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
      incoming.on('error', () => forwarded.destroy());
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    servers.push(server);
    const { port } = server.address() as AddressInfo;
    proxy.connectionString = proxy.connectionString.replace(`${target.host}/`, `127.0.0.1:${port}/`);
  }
  return proxy;
}

function refuse(response: ServerResponse, service: string, status: number) {
  const code = status === 503 ? 'ServerBusy' : 'InternalError';
  const [type, body] =
    service === 'table'
      ? ['application/json', JSON.stringify({ 'odata.error': { code, message: { value: code } } })]
      : ['application/xml', `<Error><Code>${code}</Code><Message>${code}</Message></Error>`];
  response.writeHead(status, { 'x-ms-error-code': code, 'Content-Type': type }).end(body);
}
