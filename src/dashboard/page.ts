import { createHash } from 'node:crypto';
import { html, raw } from 'hono/html';
import { htmlDocument, pageAsset } from '../report/html.js';

/** The dashboard as one static page. It holds no data: its script asks the API, by URLs relative to the page. */
export async function dashboardPage(): Promise<{ html: string; contentSecurityPolicy: string }> {
  const [script, styles] = await Promise.all([pageAsset('dashboard.js'), pageAsset('dashboard.css')]);
  const body = html`<div id="app"></div>
<noscript>The dashboard needs JavaScript. The fanfold command does all that it does.</noscript>
<script type="module">${raw(script)}</script>`;
  return {
    html: await htmlDocument({ title: 'Fanfold', styles, body }),
    contentSecurityPolicy: [
      "default-src 'none'",
      `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
      // Not a hash, as a report opened from the page inherits this policy and brings its own styles.
      "style-src 'unsafe-inline'",
      "connect-src 'self'",
      'img-src data:',
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
    ].join('; '),
  };
}
