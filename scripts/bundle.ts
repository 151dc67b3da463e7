/**
 * Replaces the built entry point with one file that holds all that `plan` needs. Node otherwise spends most of that
 * command's time on finding some 200 modules.
 */
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';

const ENTRY = 'dist/cli/main.js';
const INLINED_PACKAGES = ['commander', 'croner', 'fastest-levenshtein', 'yaml', 'zod'];

/** The other commands load when they are run. Error classes must be the ones that those commands throw. */
const KEPT_APART = /^(cli\/(run|simulate|init|check|explain)\/run|\w+\/error)\.js$/;

const keepApart: Plugin = {
  name: 'keep-apart',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const inDist = relative('dist', resolve(resolveDir, path)).replaceAll('\\', '/');
      return KEPT_APART.test(inDist) ? { path: `../${inDist}`, external: true } : undefined;
    });
  },
};

function licenceOf(name: string): string {
  const file = name === 'fastest-levenshtein' ? 'LICENSE.md' : 'LICENSE';
  return `/*! ${name}\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}*/`;
}

await build({
  entryPoints: [ENTRY],
  outfile: ENTRY,
  allowOverwrite: true,
  bundle: true,
  platform: 'node',
  format: 'esm',
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  plugins: [keepApart],
  // The CommonJS packages among them require Node's own modules.
  banner: {
    js: "import { createRequire as requireFor } from 'node:module';\nconst require = requireFor(import.meta.url);",
  },
  footer: { js: INLINED_PACKAGES.map(licenceOf).join('\n') },
});
