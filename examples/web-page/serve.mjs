// Serves this folder on loopback, since browsers load no modules from files. Any static host will do as well.
// Usage: node examples/web-page/serve.mjs [PORT]
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';

const FILES = new Map([
  ['/', ['index.html', 'text/html']],
  ['/page.css', ['page.css', 'text/css']],
  ['/page.js', ['page.js', 'text/javascript']],
  ['/model.js', ['model.js', 'text/javascript']],
]);

const server = createServer(async ({ url }, response) => {
  const [file, type] = FILES.get(url) ?? [];
  const body = file && (await readFile(new URL(file, import.meta.url)).catch(() => undefined));
  response.writeHead(body ? 200 : 404, { 'content-type': type ?? 'text/plain' }).end(body);
});
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}/`),
);
