// What the Azure SDKs leave out: they wait for ever on a silent connection, and give up on a reply that breaks off.
import { IncomingMessage } from 'node:http';
import type { TableClient } from '@azure/data-tables';
import { type BlobServiceClient, type ContainerClient, RestError } from '@azure/storage-blob';

type Pipeline = TableClient['pipeline'];

export const PATIENCE = {
  /** How long a reply may take, or a download stand still. The table service itself gives up after 30 s. */
  milliseconds: 45_000,
  /** An upload gets further time at this rate. */
  slowestBytesPerMillisecond: 32,
};

/** Turns both faults into ones that the SDKs retry. */
const failStalledAttempts: Parameters<Pipeline['addPolicy']>[0] = {
  name: 'failStalledAttempts',
  async sendRequest(request, next) {
    const bytes = Number(request.headers.get('content-length') ?? 0);
    const allowed = PATIENCE.milliseconds + bytes / PATIENCE.slowestBytesPerMillisecond;
    const attempt = new AbortController();
    const timer = setTimeout(() => attempt.abort(), allowed);
    request.abortSignal = attempt.signal;
    try {
      const response = await next(request);
      const body = response.readableStreamBody;
      if (body instanceof IncomingMessage && !body.complete)
        body.setTimeout(PATIENCE.milliseconds, () => body.destroy());
      return response;
    } catch (error) {
      if (attempt.signal.aborted)
        throw new RestError(`Storage did not answer in ${Math.round(allowed / 1000)} s.`, {
          code: 'ETIMEDOUT',
        });
      if ((error as RestError).code === 'PARSE_ERROR')
        throw new RestError('A reply from storage broke off.', { code: 'ECONNRESET' });
      throw error;
    } finally {
      clearTimeout(timer);
      request.abortSignal = undefined;
    }
  },
};

/** Covers the client and those made from it. Their calls must not bring an `abortSignal`. */
export function withTimeouts<Client extends TableClient | BlobServiceClient | ContainerClient>(
  client: Client,
): Client {
  // The blob SDK has no option that adds a policy inside its retries.
  const { storageClientContext } = client as unknown as { storageClientContext?: { pipeline: Pipeline } };
  const { pipeline } = storageClientContext ?? (client as TableClient);
  pipeline.addPolicy(failStalledAttempts, { afterPhase: 'Sign' });
  return client;
}

/** A whole download, begun again if its body breaks off: by then the SDK's own retries are over. */
export async function downloadWhole(
  begin: () => Promise<{ readableStreamBody?: NodeJS.ReadableStream; contentLength?: number }>,
  retries: number,
): Promise<Buffer> {
  for (let attempt = 0; ; attempt++) {
    const { readableStreamBody = [], contentLength = 0 } = await begin();
    const content = Buffer.alloc(contentLength);
    let filled = 0;
    try {
      for await (const part of readableStreamBody) filled += (part as Buffer).copy(content, filled);
    } catch {
      // What counts is how much arrived.
    }
    if (filled === contentLength) return content;
    if (attempt === retries)
      throw new Error(`A download keeps breaking off, last at ${filled} of ${contentLength} bytes.`);
  }
}

/** Data Lake and Hadoop keep an empty blob under each folder's name. */
export const isFolderBlob = (metadata?: Record<string, string>): boolean =>
  metadata?.hdi_isfolder?.toLowerCase() === 'true';
