// Deals frames of rows into buckets of whole series, for a run and for a trained model alike.

import type { Dealt, PutPart } from '../../features/buckets.js';
import { Dealer } from '../../features/buckets.js';
import type { Calendar } from '../../model/forecast/calendar.js';
import type { Frame } from '../../model/frame.js';
import { counted } from '../../support/format.js';
import type { Warning } from '../../support/warning.js';
import type { Coverage } from './events.js';
import { addUp, joinCoverage } from './events.js';
import type { Gathering } from './places.js';
import { batchOf, placesOf } from './places.js';

export interface DealtSeries extends Dealt {
  coverage: Coverage;
  undated: number;
}

/** Events are added up by period on the way. */
export function seriesDealer(
  { gathering, calendar, buckets }: { gathering: Gathering; calendar: Calendar; buckets: number },
  put: PutPart,
): { add(frame: Frame): void; finish(): Promise<DealtSeries> } {
  const dealer = new Dealer({ keys: gathering.series.length, buckets }, put);
  let [coverage, undated]: [Coverage, number] = [[], 0];
  return {
    add(frame) {
      const batch = batchOf(frame, gathering);
      undated += frame.rows - batch.rows;
      const added = gathering.aggregate && addUp(batch, placesOf(gathering), calendar);
      if (added) coverage = coverage.concat(added.coverage);
      if (coverage.length > 100_000) coverage = joinCoverage([coverage]);
      dealer.add(added ? added.batch : batch);
    },
    finish: async () => ({ ...(await dealer.finish()), coverage: joinCoverage([coverage]), undated }),
  };
}

export const undatedWarnings = (rows: number): Warning[] =>
  rows > 0 ? [{ code: 'undated-rows', message: `Left out ${counted(rows, 'row')} with no time.` }] : [];
