// The call that the form makes, as code to paste. The key is read from the environment, and never written out.
import { KEY_HEADER } from '../../../api/protocol.js';

export interface Call {
  url: string;
  body: object;
  needsKey: boolean;
}

const shellWord = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

export function asCurl({ url, body, needsKey }: Call): string {
  return [
    `curl ${shellWord(url)}`,
    "-H 'Content-Type: application/json'",
    ...(needsKey ? [`-H "${KEY_HEADER}: $FANFOLD_KEY"`] : []),
    `-d ${shellWord(JSON.stringify(body, null, 2).replaceAll('\n', '\n  '))}`,
  ].join(' \\\n  ');
}

export function asTypeScript({ url, body, needsKey }: Call): string {
  const key = needsKey ? `, "${KEY_HEADER}": process.env.FANFOLD_KEY ?? ""` : '';
  // In an object literal, this one key would set the prototype.
  const literal = JSON.stringify(body, null, 2).replace(/^( *)"__proto__":/m, '$1["__proto__"]:');
  return `const url = ${JSON.stringify(url)};
const response = await fetch(url, {
  method: "POST",
  headers: { "Content-Type": "application/json"${key} },
  body: JSON.stringify(${literal.replaceAll('\n', '\n  ')}),
});
const reply = await response.json();
if (!response.ok) throw new Error(reply.detail);
console.log(reply.rows[0]);`;
}
