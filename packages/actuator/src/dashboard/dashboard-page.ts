import { createHash } from 'node:crypto';
import { MARKUP } from './markup.js';
import { SCRIPT } from './script.generated.js';
import { STYLES } from './styles.js';

/** The one document, and the content policy that allows its own script and style and nothing else. */
export function dashboardPage(): { html: string; policy: string } {
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tasks</title>
<link rel="icon" href="data:,">
<style>${STYLES}</style>
</head>
<body>${MARKUP}<script type="module">${SCRIPT}</script></body>
</html>`;
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(SCRIPT)}`,
    `style-src ${hashOf(STYLES)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  return { html, policy: policy.join('; ') };
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
