/** Two names are the same column when their keys are equal: case, outer spaces and accent encoding aside. */
export function nameKey(name: string): string {
  return name.trim().normalize('NFC').toLowerCase();
}

/** Finds a column by any spelling of its name. */
export function byName<Named extends { name: string }>(items: readonly Named[]): Map<string, Named> {
  return new Map(items.map((item) => [nameKey(item.name), item]));
}

/** Trims one file's column names, and numbers the blank and the repeated ones. */
export function uniqueNames(names: readonly string[]): string[] {
  const written = new Set(names.map(nameKey));
  const taken = new Set<string>();
  return names.map((raw, index) => {
    const own = raw.replaceAll('\0', '').trim().normalize('NFC');
    const stem = own || `column${index + 1}`;
    const isFree = (name: string): boolean =>
      !taken.has(nameKey(name)) && (name === own || !written.has(nameKey(name)));
    let name = stem;
    for (let copy = 2; !isFree(name); copy++) name = `${stem}_${copy}`;
    taken.add(nameKey(name));
    return name;
  });
}
