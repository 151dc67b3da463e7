/**
 * Stands for `url` and `whatwg-url` in the bundled node-fetch, which the Kubernetes library's Watch uses. Node.js warns
 * of both `url.parse` and the `punycode` that `whatwg-url` loads, and its own URL class does their work.
 */
import { urlToHttpOptions } from 'node:url';

export { URL } from 'node:url';

export function parse(href: string): object {
  return urlToHttpOptions(new URL(href));
}

export function format({ href }: { href: string }): string {
  return href;
}
