import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import type { ContainerClient } from '@azure/storage-blob';
import { downloadWhole, isFolderBlob } from '../../support/azure-requests.js';
import { checkBlobName } from '../names.js';
import type { Blobs } from '../store.js';
import { hasStatus, ignoreNotFound, RETRY } from './faults.js';

const BLOCK_BYTES = 8 * 1024 * 1024;
const BLOCKS_AT_ONCE = 4;

export function azureBlobs(container: ContainerClient): Blobs {
  const clientOf = (name: string) => container.getBlockBlobClient(checkBlobName(name));

  return {
    async create(name, content) {
      const blob = clientOf(name);
      const parts = Array.isArray(content) ? content : [content];
      const bytes = parts.reduce((sum, part) => sum + part.byteLength, 0);
      const writer = randomUUID();
      const options = {
        conditions: { ifNoneMatch: '*' },
        metadata: { writer },
        ...(name.endsWith('.json') && { blobHTTPHeaders: { blobContentType: 'application/json' } }),
      };
      try {
        if (bytes <= BLOCK_BYTES) await blob.upload(Buffer.concat(parts), bytes, options);
        else await blob.uploadStream(Readable.from(asBuffers(parts)), BLOCK_BYTES, BLOCKS_AT_ONCE, options);
        return true;
      } catch (error) {
        // 400 is InvalidBlockList: a rival's commit discards our uncommitted blocks.
        if (!hasStatus(error, 400, 409, 412)) throw error;
        const existing = await blob.getProperties().catch(ignoreNotFound);
        if (!existing) throw error;
        // When a reply is lost, the SDK's retry collides with our own write.
        return existing.metadata?.writer === writer;
      }
    },

    async read(name) {
      const blob = clientOf(name);
      const content = await downloadWhole(() => blob.download(), RETRY.retries).catch(ignoreNotFound);
      return content && new Uint8Array(content.buffer, content.byteOffset, content.length);
    },

    exists: async (name) => clientOf(name).exists(),

    async *list(prefix) {
      for await (const { name, properties, metadata } of container.listBlobsFlat({
        prefix,
        includeMetadata: true,
      })) {
        if (isFolderBlob(metadata)) continue;
        yield { name, bytes: properties.contentLength ?? 0, modifiedAt: properties.lastModified };
      }
    },

    async delete(name) {
      await clientOf(name).deleteIfExists();
    },

    uri: (name) =>
      `${container.url.split('?')[0]}/${checkBlobName(name).split('/').map(encodeURIComponent).join('/')}`,
  };
}

function asBuffers(parts: Uint8Array[]): Buffer[] {
  return parts.map((part) => Buffer.from(part.buffer, part.byteOffset, part.byteLength));
}
