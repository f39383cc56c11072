import type { RunProgress } from '../run/records/record.js';

const BAR_WIDTH = 30;
const SECONDS_BETWEEN_LINES = 5;

/** A bar that redraws itself on a terminal; elsewhere, a plain line as each stage ends and now and then within one. */
export class ProgressDisplay {
  private readonly stream: Pick<NodeJS.WriteStream, 'write' | 'isTTY'>;
  private lastLine = '';
  private lastLineAt = Date.now();

  constructor(stream: Pick<NodeJS.WriteStream, 'write' | 'isTTY'> = process.stderr) {
    this.stream = stream;
  }

  update({ stage, done, total }: RunProgress): void {
    if (total === 0) return;
    if (this.stream.isTTY) {
      const filled = Math.round((BAR_WIDTH * done) / total);
      this.stream.write(
        `\r\x1b[K${stage.padEnd(8)} ${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${done}/${total}`,
      );
      return;
    }
    const line = `${stage}: ${done}/${total} tasks\n`;
    const isDue = done === total || Date.now() - this.lastLineAt > 1000 * SECONDS_BETWEEN_LINES;
    if (!isDue || line === this.lastLine) return;
    this.stream.write(line);
    this.lastLine = line;
    this.lastLineAt = Date.now();
  }

  clear(): void {
    if (this.stream.isTTY) this.stream.write('\r\x1b[K');
  }
}
