import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: Record<string, string> };

// The workspaces are bundled so that linkvet installs as one package. Its dependencies stay packages of their own.
rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    linkvet: 'libs/cli/src/main.ts',
    'edge-worker': 'libs/cli/src/system/edge-worker.ts',
    'lab-agent': 'libs/lab/src/ovs/agent-main.ts',
    'inventory-worker': 'services/api/src/inventory/worker-main.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: Object.keys(manifest.dependencies),
  sourcemap: 'linked',
  logLevel: 'warning',
});
