import type { MessagePort, Worker } from 'node:worker_threads';
import type { AccessToken } from '@azure/core-auth';
import type { ChannelOptions } from 'birpc';
import type { ApiOptions } from '../route.js';

/** What the second thread needs to make the same API. A credential cannot cross, so it asks the first for tokens. */
export interface HeavySettings extends Pick<ApiOptions, 'access' | 'machineBytes' | 'basePath' | 'ownsRuns'> {
  location: string;
  /** Which of the two credentials there are. */
  signsIn: { store: boolean; sources: boolean };
}

interface Message {
  headers: [string, string][];
  body?: Uint8Array<ArrayBuffer>;
}

export interface SecondThread {
  answer(request: Message & { method: string; url: string }): Promise<Message & { status: number }>;
}

export interface FirstThread {
  getToken(
    of: keyof HeavySettings['signsIn'],
    scopes: string | string[],
    tenantId?: string,
  ): Promise<AccessToken | null>;
  logError(message: string): void;
}

/** For either end of the calls. A body changes threads without being copied. */
export const channelOver = (port: Worker | MessagePort): ChannelOptions & { timeout: number } => ({
  post(call: { a?: Partial<Message>[]; r?: Partial<Message> }) {
    const body = (call.a?.[0] ?? call.r)?.body;
    port.postMessage(call, body ? [body.buffer] : []);
  },
  on: (hear) => void port.on('message', hear),
  timeout: -1,
});
