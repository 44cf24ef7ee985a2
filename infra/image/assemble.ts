// Copies what the image holds from a built checkout: linkvet and the packages that its services run on.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

interface Locked {
  dev?: boolean;
  /** The embedded Postgres, which only `linkvet up` needs. */
  optional?: boolean;
  devOptional?: boolean;
  /** A workspace. Its code is in the bundle. */
  link?: boolean;
}

const NEVER_LOADED = /\.(map|[cm]?ts)$|(^|\/)(readme|changelog|history)\.md$/i;

const [target] = process.argv.slice(2);
if (!target) throw new Error('usage: assemble.ts FOLDER');

const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8')) as { packages: Record<string, Locked> };
const needed = Object.entries(packages).flatMap(([path, { dev, optional, devOptional, link }]) =>
  path.startsWith('node_modules/') && !dev && !optional && !devOptional && !link ? path : [],
);

for (const path of ['package.json', 'LICENSE', 'dist', ...needed]) {
  // A nested package has an entry of its own in the lock file.
  const filter = (file: string): boolean =>
    !NEVER_LOADED.test(file) && !relative(path, file).split(sep).includes('node_modules');
  cpSync(path, join(target, path), { recursive: true, filter });
}
mkdirSync(join(target, 'bin'));
symlinkSync('../dist/linkvet.js', join(target, 'bin', 'linkvet'));
