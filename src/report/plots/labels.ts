// There is no browser to measure text with, so widths are estimated, on the generous side.

const FONT_SIZE = 12;

function characterWidth(character: string): number {
  if (/[ .,:;'|!ijlI]/.test(character)) return 0.36;
  if (/[frt()[\]/-]/.test(character)) return 0.44;
  if (/[mwMW@%]/.test(character) || character > '\u036f') return 1.02;
  return /[A-Z<>=+#&~^]/.test(character) ? 0.8 : 0.64;
}

export function textWidth(text: string): number {
  return [...text].reduce((width, character) => width + characterWidth(character) * FONT_SIZE, 0);
}

export function widest(labels: string[]): number {
  return Math.max(0, ...labels.map(textWidth));
}

/** One line within `width`. The middle goes first, as names such as `vendor_id=CMT` differ at their ends. */
export function fitLabel(text: string, width: number): string {
  const characters = [...text.replace(/\s+/g, ' ')];
  if (textWidth(characters.join('')) <= width) return characters.join('');
  for (let kept = Math.min(characters.length - 1, Math.floor(width / 4)); kept > 1; kept--) {
    const tail = Math.floor(kept / 2);
    const label = [...characters.slice(0, kept - tail), '…', ...characters.slice(-tail)].join('');
    if (textWidth(label) <= width) return label;
  }
  return '…';
}

/** Labels for evenly spaced ticks, with as many digits as it takes to tell them apart. */
export function tickLabels(ticks: number[]): string[] {
  const size = Math.max(...ticks.map(Math.abs));
  const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : size || 1;
  if (size >= 1e15 || (size > 0 && size < 1e-4)) {
    return ticks.map((tick) => (tick === 0 ? '0' : Number(tick.toPrecision(12)).toExponential()));
  }
  if (size >= 1e4 && step >= size / 100) return ticks.map((tick) => compact(tick, 4));
  const decimals = Math.min(20, Math.max(0, Math.ceil(-Math.log10(step) - 1e-6)));
  return ticks.map((tick) => (tick === 0 ? '0' : tick.toFixed(decimals)));
}

export function compact(value: number, digits: number): string {
  return value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: digits });
}
