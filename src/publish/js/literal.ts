/** A value as source code. It is plain ASCII with no `<`, so that no encoding or script tag can change its meaning. */
export function literal(value: string | number | boolean): string {
  return JSON.stringify(value).replace(
    /[^ -;=-~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
