/**
 * Replaces two built files with bundles. The entry point gets all that `plan` needs: Node otherwise spends most of that
 * command's time on finding some 200 modules. The Kubernetes library is cut down to the parts that are used, which
 * saves memory.
 */
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';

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

const modernUrls: Plugin = {
  name: 'modern-urls',
  setup(bundler) {
    bundler.onResolve({ filter: /^(whatwg-)?url$/ }, ({ importer }) =>
      /[\\/]node-fetch[\\/]/.test(importer) ? { path: resolve('scripts/url-for-node-fetch.ts') } : undefined,
    );
  },
};

function licenceOf(folder: string): string {
  const name = folder.split('node_modules/').at(-1)!;
  const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one));
  if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled`);
  return `/*! ${name}\n${readFileSync(`${folder}/${file}`, 'utf8')}*/\n`;
}

/** The bundle ends with the licence of each package that went into it. */
async function bundle(file: string, options: BuildOptions): Promise<void> {
  const { metafile } = await build({
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    bundle: true,
    platform: 'node',
    format: 'esm',
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    // The CommonJS packages among them require Node's own modules.
    banner: {
      js: "import { createRequire as requireFor } from 'node:module';\nconst require = requireFor(import.meta.url);",
    },
    ...options,
    metafile: true,
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [],
  );
  appendFileSync(file, [...new Set(folders)].sort().map(licenceOf).join(''));
}

await bundle('dist/cli/main.js', { plugins: [keepApart] });
// Node keeps a module's source in memory, so short names count here.
await bundle('dist/kube/library.js', { plugins: [modernUrls], minifyIdentifiers: true });
